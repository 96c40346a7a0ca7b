#include "parse.h"

#include "settings.h"
#include <cmath>
#include <locale>
#include <sstream>

namespace editor {

namespace {

constexpr int A4_KEY = 69, OCTAVE_SEMITONES = 12;
constexpr double A4_HZ = 440;

/* What may follow a number, besides the control's own unit. */
const struct {
    const char *unit, *suffix;
    double factor;
} SUFFIXES[] = {{"hz", "khz", 1000}, {"hz", "k", 1000},     {"ms", "s", 1000},
                {"st", "ct", 0.01},  {"st", "cents", 0.01}, {"st", "oct", OCTAVE_SEMITONES},
                {"dbfs", "db", 1},   {"", "%", 0.01},       {"", "x", 1}};

/* In lower case, with no spaces, and a point for a decimal comma. */
std::string plain(const std::string &typed) {
    std::string text;
    for (const char letter : typed)
        if (letter != ' ')
            text += letter == ',' ? '.' : std::tolower(letter, std::locale::classic());
    return text;
}

/* The host's locale plays no part. */
double number(const std::string &digits) {
    std::istringstream stream(digits);
    stream.imbue(std::locale::classic());
    double value;
    return stream >> value && stream.eof() ? value : NAN;
}

double quantity(const std::string &text, const std::string &unit) {
    const size_t end = text.find_first_not_of("+-.0123456789");
    const double value = number(text.substr(0, end));
    if (end == text.npos || text.substr(end) == unit)
        return value;
    for (const auto &other : SUFFIXES)
        if (unit == other.unit && text.substr(end) == other.suffix)
            return value * other.factor;
    return NAN;
}

/* The MIDI key of a name such as "f#2" or "gb2". */
double key(const std::string &text, bool needs_octave) {
    static const int FROM_C[] = {9, 11, 0, 2, 4, 5, 7};
    if (text.empty() || text[0] < 'a' || text[0] > 'g')
        return NAN;
    const int accidental = (text[1] == '#') - (text[1] == 'b');
    const std::string digit = text.substr(accidental ? 2 : 1);
    const double octave = digit.empty() && !needs_octave ? 0 : digit.size() == 1 ? number(digit) : NAN;
    return OCTAVE_SEMITONES * (octave + 1) + FROM_C[text[0] - 'a'] + accidental;
}

double choice(int control, const std::string &text) {
    for (int value = 0; const char *name = pyrt_param_choice(control, value); value++)
        if (text == plain(name))
            return value;
    /* Tune's choices are "off", and then the notes from C. */
    return control == PYRT_TUNE ? 1 + std::fmod(key(text, false), OCTAVE_SEMITONES) : NAN;
}

} // namespace

double parse(int control, const std::string &typed) {
    const pyrt_param_info &info = describe(control);
    const std::string text = plain(typed), unit = plain(info.unit);
    if (pyrt_param_choice(control, 0))
        return choice(control, text);
    if (control == PYRT_CEILING_DBFS && text == "off")
        return info.maximum;
    double value = quantity(text, unit);
    if (std::isnan(value) && unit == "hz")
        value = A4_HZ * std::exp2((key(text, true) - A4_KEY) / OCTAVE_SEMITONES);
    return value >= info.minimum && value <= info.maximum ? pyrt_param_clamp(control, value) : NAN;
}

std::string accepted(int control) {
    const pyrt_param_info &info = describe(control);
    std::ostringstream words;
    words << info.label << " takes ";
    if (control == PYRT_TUNE)
        words << "a note such as F#, off or sidechain";
    else if (control == PYRT_FOCUS)
        words << "all or kick";
    else
        words << info.minimum << " to " << info.maximum << (*info.unit ? " " : "") << info.unit;
    if (plain(info.unit) == "hz")
        words << ", or a note such as A2";
    words << ".";
    return words.str();
}

} // namespace editor
