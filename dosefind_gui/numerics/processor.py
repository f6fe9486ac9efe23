"""Which of the kernels that the app ships this processor can run."""

from llvmlite import binding

GENERIC = "generic"
X86_64_V3 = "x86-64-v3"
# What that level of the x86-64 psABI asks for, under LLVM's names. LLVM reports AVX only if the system supports it too.
_V3_FEATURES = (
    "avx", "avx2", "bmi", "bmi2", "cx16", "f16c", "fma", "lzcnt", "movbe", "popcnt", "sahf", "sse3", "sse4.1",
    "sse4.2", "ssse3", "xsave",
)  # fmt: skip


def best_shipped_target() -> str:
    """Return LLVM's name for the fastest kind of shipped kernel that runs here."""
    try:
        features = binding.get_host_cpu_features()
    except RuntimeError:  # LLVM cannot tell on this system
        return GENERIC
    return X86_64_V3 if all(features.get(name) for name in _V3_FEATURES) else GENERIC
