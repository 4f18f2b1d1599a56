// Lists what is too small for a finger, in the open dialog or else the page.
[...(document.querySelector(":modal") ?? document).querySelectorAll("a[href], button, summary, input, select, textarea")]
  .filter((element) => element.checkVisibility({ visibilityProperty: true }) && !element.matches(".visually-hidden-focusable"))
  .flatMap((element) => {
    const name = `<${element.localName}> ${(element.ariaLabel || element.name || element.innerText).trim().slice(0, 60)}`;
    const ticked = element.matches("[type=checkbox], [type=radio]");
    const { width, height } = ((ticked && element.labels[0]) || element).getBoundingClientRect();
    const text = parseFloat(getComputedStyle(element).fontSize);
    return [
      Math.round(Math.min(width, height)) < 44 && `${name} is ${Math.round(width)} by ${Math.round(height)}px`,
      !ticked && element.matches("input, select, textarea") && text < 16 && `${name} has text of ${text}px`,
    ].filter(Boolean);
  })
