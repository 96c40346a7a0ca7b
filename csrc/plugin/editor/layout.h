/* Where the cards lie, at a scale of 1. */
#ifndef PYRT_EDITOR_LAYOUT_H
#define PYRT_EDITOR_LAYOUT_H

#include "pen.h"

namespace editor {

constexpr float WIDTH = 1040, HEIGHT = 650, MARGIN = 16, GAP = 12;

constexpr Box PRESETS_BUTTON = {698, 12, 140, 30};
constexpr Box RESET_BUTTON = {846, 12, 88, 30};
constexpr Box BYPASS_BUTTON = {942, 12, 82, 30};
constexpr Box WAVEFORM_CARD = {MARGIN, 54, 740, 270};
constexpr Box HOLD_BUTTON = {630, 61, 112, 26};
constexpr Box NOTE_CARD = {768, 54, 256, 130};
constexpr Box LEVELS_CARD = {768, 196, 256, 128};
constexpr Box STEMS_CARD = {MARGIN, 336, WIDTH - 2 * MARGIN, 72};
constexpr Box FOCUS_BUTTON = {930, 372, 80, 28};
/* The others of each kind follow to the right. */
constexpr Box FIRST_MAIN_CARD = {MARGIN, 420, 243, 92};
constexpr Box FIRST_MINOR_CARD = {MARGIN, 524, 328, 96};
constexpr Point HELP_LINE = {MARGIN + PADDING, 635};

} // namespace editor

#endif
