"""What the tests do on a day's page."""

PATIENCE_MS = 120_000


def bar(page, case):
    return page.locator(f"#plan [data-case$='{case}']")


def done(page):
    page.wait_for_selector("#work[aria-busy=false]", timeout=PATIENCE_MS)
    return page.text_content("#spoken")


def drag(page, case, room, minutes, length):
    box, lane = bar(page, case).bounding_box(), page.locator(f".lane[data-room='{room}']").bounding_box()
    page.mouse.move(box["x"] + 10, box["y"] + 5)
    page.mouse.down()
    page.mouse.move(box["x"] + 10 + box["width"] * minutes / length, lane["y"] + 10, steps=2)
    page.mouse.up()
    return done(page)
