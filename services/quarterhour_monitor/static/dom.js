// Builds elements, and brings the page up to date in place, so that focus, typed text, open
// details and scroll survive. Strings only ever become text nodes.

const SVG = new Set(["svg", "g", "rect", "path", "line", "text"]);
const HANDLERS = [
  "onclick",
  "oninput",
  "onchange",
  "onsubmit",
  "onkeydown",
  "onpointermove",
  "onpointerleave",
];

const nodes = (children) => children.flat(Infinity).filter((each) => each || each === 0);

/** h("p.quiet", {title: "…"}, "text", child); the attributes may be left out. */
export function h(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = SVG.has(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (HANDLERS.includes(name)) element[name] = value;
    else if (value != null && value !== false)
      element.setAttribute(name, value === true ? "" : value);
  }
  element.classList.add(...classes);
  element.append(...nodes(children));
  return element;
}

export function show(parent, ...children) {
  const focused = document.activeElement;
  const wanted = document.createDocumentFragment();
  wanted.append(...nodes(children));
  matchChildren(parent, wanted);
  // A row that changed rank was moved, which drops the focus.
  if (focused?.isConnected && document.activeElement !== focused)
    focused.focus({ preventScroll: true });
}

const identity = (node) =>
  `${node.nodeName} ${node.getAttribute?.("data-key") ?? node.classList?.[0] ?? ""}`;

function matchChildren(parent, wanted) {
  const spare = Map.groupBy(parent.childNodes, identity);
  const placed = [...wanted.childNodes].map((node) => {
    const old = spare.get(identity(node))?.shift();
    return old ? match(old, node) : node;
  });
  for (const left of spare.values()) left.forEach((node) => node.remove());
  let next = parent.firstChild;
  for (const node of placed) {
    if (node === next) next = next.nextSibling;
    else parent.insertBefore(node, next);
  }
}

function match(old, wanted) {
  if (old.nodeType === Node.TEXT_NODE) {
    if (old.data !== wanted.data) old.data = wanted.data;
    return old;
  }
  for (const name of old.getAttributeNames()) {
    if (name !== "open" && !wanted.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of wanted.attributes) {
    if (old.getAttribute(name) === value) continue;
    old.setAttribute(name, value);
    if (name === "value" && old.nodeName === "INPUT") old.value = value;
  }
  for (const name of HANDLERS) old[name] = wanted[name];
  matchChildren(old, wanted);
  return old;
}
