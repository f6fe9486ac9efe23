"""The dose-finding methods: the contract that they keep, their objectives, and a folder for each family."""
