"""The colours by name. Series follow Okabe and Ito's colour-blind-safe palette."""

LIGHT = {
    "window": "#f4f5f7", "base": "#ffffff", "stripe": "#f8f9fb", "line": "#d3d8df", "grid": "#e9ecf0",
    "text": "#1b2330", "muted": "#5b6575", "accent": "#0067a3", "on-accent": "#ffffff", "selection": "#d5e8f6",
    "good": "#00694d", "warning": "#8a5300", "error": "#b3300b", "what-if": "#8d3a85",
    "series-0": "#0072b2", "series-1": "#d55e00", "series-2": "#009e73", "series-3": "#cc79a7",
    "series-4": "#e69f00", "series-5": "#56b4e9", "series-6": "#6b6b6b", "series-7": "#a69b00",
}  # fmt: skip
DARK = {
    "window": "#1b1f26", "base": "#242a33", "stripe": "#282f39", "line": "#434c5a", "grid": "#323a46",
    "text": "#e6eaf0", "muted": "#a3adbc", "accent": "#6cbdf0", "on-accent": "#10161e", "selection": "#2f4a61",
    "good": "#4fd1a5", "warning": "#f0b84d", "error": "#ff9470", "what-if": "#eba6e0",
    "series-0": "#56b4e9", "series-1": "#f58a3c", "series-2": "#2fc79c", "series-3": "#e09ac2",
    "series-4": "#f0c04a", "series-5": "#3a8fd0", "series-6": "#b5b5b5", "series-7": "#f0e442",
}  # fmt: skip
