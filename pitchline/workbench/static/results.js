// Checks, notes and downloads, as every step shows them.
import { html } from "./dom.js";

const RANK = { fail: 0, warn: 1, pass: 2 };

export function checkList({ checks, notes }, locate) {
  const count = (status) => checks.filter((check) => check.status === status).length;
  const [failed, warned] = [count("fail"), count("warn")];
  const worst = Object.keys(RANK).find(count);
  const counted = (number, noun) => `${number} ${noun}${number > 1 ? "s" : ""}`;
  let headline = failed ? `${counted(failed, "check")} failed` : "Passed";
  if (warned) headline += `, with ${counted(warned, "warning")}`;
  if (!failed && !warned) headline = "All checks hold";
  return [
    checks.length > 0 && html("div", { class: `overall ${worst}` }, headline),
    checks
      .toSorted((a, b) => RANK[a.status] - RANK[b.status])
      .map((check) =>
        html(
          "div",
          { class: `check ${check.status}`, title: `Limit: ${check.limit}` },
          html("b", {}, check.name),
          html("span", {}, check.value, check.value.startsWith("-") && html("small", {}, `limit ${check.limit}`)),
          check.message && html("p", {}, check.message),
          locate &&
            (check.place || check.angle != null) &&
            html("button", { class: "quiet", onclick: () => locate(check) }, "Show me"),
        ),
      ),
    notes.map((note) => html("p", { class: "note" }, note)),
  ];
}

export const address = (result, name) => `api/files/${result.id}/${encodeURIComponent(name)}`;

export function downloads(result) {
  const size = (bytes) => (bytes > 1e6 ? `${(bytes / 1e6).toFixed(1)} MB` : `${Math.ceil(bytes / 1e3)} kB`);
  const all = `${result.name}.zip`;
  return [
    html("a", { class: "primary", href: address(result, all), download: all }, "Download all as a zip"),
    result.files.map((file) =>
      html(
        "div",
        { class: "row" },
        html("a", { href: address(result, file.name), download: file.name }, file.name),
        html("span", {}, size(file.size)),
      ),
    ),
  ];
}
