/* A list that opens over the rest of the editor. */
#ifndef PYRT_EDITOR_MENU_H
#define PYRT_EDITOR_MENU_H

#include "pen.h"
#include <vector>

namespace editor {

class Menu {
  public:
    enum { NO_ITEM = -1 };

    /* Below the button, or above it if there is no room. */
    void open(Box button, const std::vector<const char *> &names, int current);
    void close() { items.clear(); }
    bool is_open() const { return !items.empty(); }
    int item_at(Point at) const;
    void draw(Pen &pen, Point pointer) const;

  private:
    std::vector<const char *> items;
    int chosen = NO_ITEM;
    Box box = {};

    Box row(int item) const;
};

} // namespace editor

#endif
