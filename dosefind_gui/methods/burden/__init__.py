"""The methods that aim at an expected burden: total toxicity burden, with its sampler, and the quasi-CRM."""
