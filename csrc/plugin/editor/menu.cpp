#include "menu.h"

#include "layout.h"

namespace editor {

namespace {
constexpr float ITEM_HEIGHT = 24, RIM = 4;
}

void Menu::open(Box button, const std::vector<const char *> &names, int current) {
    items = names;
    chosen = current;
    box = {button.x, button.bottom() + RIM, button.width, items.size() * ITEM_HEIGHT + 2 * RIM};
    if (box.bottom() > HEIGHT)
        box.y = button.y - RIM - box.height;
}

Box Menu::row(int item) const {
    return {box.x + RIM, box.y + RIM + item * ITEM_HEIGHT, box.width - 2 * RIM, ITEM_HEIGHT};
}

int Menu::item_at(Point at) const {
    for (int item = 0; item < int(items.size()); item++)
        if (row(item).holds(at))
            return item;
    return NO_ITEM;
}

void Menu::draw(Pen &pen, Point pointer) const {
    if (!is_open())
        return;
    pen.button(box, "", true);
    for (int item = 0; item < int(items.size()); item++) {
        const Box place = row(item);
        const bool hovered = place.holds(pointer);
        if (hovered)
            pen.fill(place, CONTROL, 4);
        pen.text({place.x + 7, place.centre().y}, items[item],
                 hovered          ? BACKGROUND
                 : item == chosen ? TONE
                                  : TEXT);
    }
}

} // namespace editor
