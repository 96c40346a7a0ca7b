/* DPF saves numbers with a point and reads them with atof, which follows the host's locale: where that has a
   decimal comma, 0.5 would come back as 0. Include this before DPF's sources. */
#ifndef PYRT_DECIMAL_POINT_H
#define PYRT_DECIMAL_POINT_H

#include <clocale>
#include <cstdlib>
#include <string>

inline std::string with_local_point(const char *text) {
    std::string number = text;
    const size_t point = number.find('.');
    return point == std::string::npos ? number : number.replace(point, 1, std::localeconv()->decimal_point);
}

#define atof(number) atof(with_local_point(number).c_str())

#endif
