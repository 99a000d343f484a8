// The report lies inert in a template. As a page it unfolds in place. Pasted into another page, such
// as a notebook, it goes into a frame, so that its style, its ids and its keys stay its own.
for (const template of document.querySelectorAll("template.rsasm-report")) {
  const isAlone = document.head.querySelector("meta[name=rsasm-report]") && template === document.body.firstElementChild;
  if (isAlone) {
    template.replaceWith(document.importNode(template.content, true));
  } else {
    const frame = document.createElement("iframe");
    frame.title = "The report of a run";
    frame.sandbox = "allow-scripts";
    frame.style.cssText = "width: 100%; height: 680px; border: 1px solid #8886";
    frame.srcdoc = `<!DOCTYPE html><body>${template.innerHTML}`;
    template.replaceWith(frame);
  }
}
