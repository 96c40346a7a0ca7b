"""The constants by which chords are found."""

# ---- Spans ----

ANALYSIS_RATE_HZ = 8000  # at least
STRUM_SECONDS = 0.06  # onsets this close are one
ONSET_WINDOW_SECONDS = 0.1
NEW_SHARE = 0.25  # of the spectrum before an onset: what it must add
THUMP_SECONDS = 0.03  # of a pluck, before its partials settle
SHORTEST_SPAN_SECONDS = 0.16  # less does not part the partials of two low notes
WINDOW_SECONDS = 0.3  # at most
WINDOW_SHARE = 0.8  # of a shorter span
HOPS_PER_WINDOW = 8
JUDGED_SECONDS = 0.7  # from a span's start
FLOOR_DB = -55  # below a span's peak
TONAL_SHARE = 0.4  # of a span's power, which its notes must have
ENDED_DB = -35  # below a note's own peak
PLUCKED_RISE_DB = 2  # a note that gains less at an onset is ringing on

# ---- Joint scoring. Costs are shares of the weight of all partials. ----

LOWEST_HZ, HIGHEST_HZ = 29.5, 540  # of a fundamental
HIGHEST_PARTIAL_HZ = 1500
MOST_HARMONICS = 20
WEIGHT_POWER = 0.6  # of a partial's amplitude, as loudness grows
MISTUNING_SHARE = 0.012  # of a harmonic's frequency
MISTUNING_HZ = 1.5  # in addition
MOST_MISTUNING_SHARE = 0.2  # of the fundamental
MOST_CANDIDATES = 14
HOLE_COST_RATIO = 0.4
NOTE_COST = 0.08
OWN_HARMONICS = 4  # a note on another's harmonics must stand out in this many
STANDS_OUT_RATIO = 1.5
HOLE_DEPTH_RATIO = 0.5  # a harmonic with this share of what is expected leaves no hole
OVERTONES_SHARE = 0.06  # a note with less beside its strongest partial is nearly pure
FAINTEST_DB, FAINTEST_PURE_DB = -15, -6  # below the loudest note of a chord
