// Describes a page as plain objects, and changes only what differs, so that
// focus, selections, open <details> and typed text outlive every update.
// Strings always become text: nothing here parses markup.

const SVG = "http://www.w3.org/2000/svg";
const drawn = new WeakMap();

const listOf = (children) => children.flat(Infinity)
  .filter((child) => child || child === 0)
  .map((child) => typeof child === "object" ? child : { tag: "#text", attrs: {}, text: String(child) });

// h("p.small.muted", { title: "…", onclick() {} }, "text", otherNodes).
// The attributes may be left out. Among siblings, `key` gives an element its
// identity. `style` is an object. False, null and undefined draw nothing.
export function h(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  const attrs = rest[0]?.constructor === Object && !rest[0].tag ? { ...rest.shift() } : {};
  attrs.class = [...classes, attrs.class].filter(Boolean).join(" ") || null;
  return { tag: tag || "div", attrs, children: listOf(rest) };
}

// Makes an element's children those described.
export function render(parent, ...children) {
  const identity = (node) => `${node.tag} ${node.attrs.key ?? node.attrs.class?.split(" ")[0] ?? ""}`;
  const spare = new Map();
  for (const element of [...parent.childNodes]) {
    if (!drawn.has(element)) {
      element.remove();
      continue;
    }
    const id = identity(drawn.get(element));
    spare.set(id, [...spare.get(id) ?? [], element]);
  }
  const pairs = listOf(children).map((node) => [node, spare.get(identity(node))?.shift() ?? create(node, parent)]);
  // Removing first leaves the rest in place: moving an element would take its focus.
  for (const element of [...spare.values()].flat()) element.remove();
  const focused = document.activeElement;
  let next = parent.firstChild;
  for (const [node, element] of pairs) {
    if (element === next) next = next.nextSibling;
    else parent.insertBefore(element, next);
    update(element, node);
  }
  if (document.activeElement !== focused && focused?.isConnected) focused.focus({ preventScroll: true });
}

function create(node, parent) {
  if (node.tag === "#text") return document.createTextNode("");
  const inSVG = node.tag === "svg" || parent.namespaceURI === SVG;
  return inSVG ? document.createElementNS(SVG, node.tag) : document.createElement(node.tag);
}

function update(element, node) {
  const old = drawn.get(element)?.attrs ?? {};
  drawn.set(element, node);
  if (node.tag === "#text") {
    if (element.data !== node.text) element.data = node.text;
    return;
  }
  for (const name of Object.keys({ ...old, ...node.attrs })) {
    const value = node.attrs[name];
    if (name === "key" || value === old[name]) continue;
    if (name.startsWith("on")) element[name] = value || null;
    else if (name === "style") restyle(element, old.style ?? {}, value ?? {});
    else if (value === false || value == null) element.removeAttribute(name);
    else element.setAttribute(name, value === true ? "" : value);
  }
  render(element, node.children);
}

function restyle(element, old, style) {
  for (const name of Object.keys({ ...old, ...style })) {
    if (style[name] !== old[name]) element.style.setProperty(name, style[name] ?? "");
  }
}
