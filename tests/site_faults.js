// Lists what a reader cannot read on the open page of the site, at the window's present width.
() => {
  const faults = [];
  const isPhone = innerWidth < 600;
  const all = selector => [...document.querySelectorAll(`article ${selector}`)];
  const note = (fault, element) => faults.push(`${fault}: ${element.textContent.trim().slice(0, 50)}`);
  const linesOf = element => {
    const style = getComputedStyle(element);
    const height = element.clientHeight - parseFloat(style.paddingTop) - parseFloat(style.paddingBottom);
    return Math.round(height / parseFloat(style.lineHeight));
  };

  for (const part of [document.documentElement, document.querySelector(".content")]) {
    if (part.scrollWidth > part.clientWidth + 1) note("the page is too wide", document.querySelector("h1"));
  }

  // On a phone, what would lose its meaning if it were wrapped may scroll sideways. Ten columns may do so anywhere.
  const mayScroll = isPhone
    ? ".highlight-text pre, .formula, .table-wrapper:not(:has(.prose)), .cell_output *"
    : ".table-wrapper:has(th:nth-child(10))";
  for (const box of all(":is(pre, .table-wrapper, .formula, .cell_output div)")) {
    if (box.scrollWidth > box.clientWidth + 1 && !box.matches(mayScroll)) note("cut off", box);
  }

  for (const output of all(".highlight-text pre")) {
    const text = output.textContent.trimEnd();
    if (text.includes("-----") && linesOf(output) > text.split("\n").length) note("a wrapped table", output);
  }

  for (const cell of all("td > p")) {
    const ems = cell.clientWidth / parseFloat(getComputedStyle(cell).fontSize);
    if (linesOf(cell) > 3 && ems < 11) note("a squeezed column", cell);
  }

  for (const picture of all("img")) {
    const shape = picture.naturalWidth / picture.naturalHeight;
    if (!(Math.abs(picture.width / picture.height / shape - 1) < 0.02)) faults.push(`distorted: ${picture.src}`);
  }
  return faults;
}
