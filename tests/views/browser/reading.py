"""What a reader sees on the page."""

_LINES = """rows => rows.map(row => {
    const code = row.querySelector('.code');
    return ' '.repeat(parseInt(code.style.paddingLeft) - 4) + code.textContent;
})"""


def rule(page, which=":not(.removed)"):
    return page.locator(f"#rule .row{which}").evaluate_all(_LINES)


def fired(page):
    return [line.strip() for line in rule(page, ".fired")]


def state(page, which=""):
    return page.locator(f"#state .row{which}").evaluate_all(
        "rows => rows.map(row => ['.name', '.value'].map(part => "
        "row.querySelector(part).textContent).join(' = '))"
    )


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def step(page):
    return int(page.input_value("#step"))


def go(page, number):
    page.locator("#slider").fill(str(number))
