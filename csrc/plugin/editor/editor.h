/* The whole editor, apart from its window. It is the same for every plugin and format. */
#ifndef PYRT_EDITOR_EDITOR_H
#define PYRT_EDITOR_EDITOR_H

#include "host.h"
#include "pen.h"
#include <memory>

namespace editor {

enum Key { OTHER_KEY, ENTER_KEY, ESCAPE_KEY, BACKSPACE_KEY };

/* Points are those of layout.h. */
class Editor {
  public:
    static std::unique_ptr<Editor> create(Host &host, const char *variant, bool has_sidechain);
    virtual ~Editor() = default;

    virtual void receive(int control, float value) = 0;
    virtual void press(Point at, uint32_t time_ms) = 0;
    virtual void move(Point at, bool fine) = 0;
    virtual void release() = 0;
    virtual void scroll(Point at, float notches) = 0;
    /* These two return false for a key that is left to the host. */
    virtual bool press_key(Key key) = 0;
    virtual bool type(uint32_t character) = 0;
    /* Takes what the engine has played. True if it is time to draw again. */
    virtual bool poll() = 0;
    virtual void draw(Pen &pen) = 0;
};

} // namespace editor

#endif
