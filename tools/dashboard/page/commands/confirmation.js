// The dialog that says what a command will do, with live numbers, and sends it only when the user agrees.
import { byId, make, refresh, render } from "../dom.js";
import { send } from "../link/sender.js";

const dialog = /** @type {HTMLDialogElement} */ (byId("confirmation"));

/**
 * @typedef {{ review: (view: View) => Review, command: (now: number) => Command, site?: string, agreed: boolean }}
 *   Question
 */

/** @type {Question | undefined} */
let asked;

/** @param {Question["review"]} review @param {Question["command"]} command */
export function ask(review, command) {
  asked = { review, command, agreed: false };
  render(dialog);
  refresh();

  // The dialog gives the focus to "Go back", so that pressing Enter twice sends nothing.
  dialog.showModal();
}

function close() {
  asked = undefined;
  dialog.close();
}

/** @param {View} view @param {Question} question @returns {Review} */
function reviewOf(view, question) {
  // After a change of the site, the asset or its unit may be another.
  question.site ??= JSON.stringify(view.site);
  if (question.site !== JSON.stringify(view.site))
    return { question: "Start again", problems: ["The controller's site file has changed."] };

  const review = question.review(view);
  if (view.locked) return { ...review, problems: ["The data is not live, so nothing can be sent."] };
  if (view.state.mode !== "shadow" || review.worksInShadow) return review;

  return {
    ...review,
    effects: [
      "rhems is in shadow mode, so the plant does not move. Only what rhems would do changes:",
      ...(review.effects ?? []),
    ],
  };
}

/** @param {Question} question */
function secondStep(question) {
  /** @param {{ target: HTMLInputElement }} event */
  const oninput = ({ target }) => {
    question.agreed = target.checked;
    refresh();
  };

  const box = make("input", { type: "checkbox", name: "agreed", checked: question.agreed, oninput });
  return make("label", { class: "agreement" }, box, "I have read the warning, and I mean this value.");
}

/** @param {View | undefined} view */
export function showConfirmation(view) {
  if (!asked || !view) return;

  const { command, agreed } = asked;
  const { question, facts = [], effects = [], warnings = [], problems = [] } = reviewOf(view, asked);
  const isPossible = problems.length === 0;
  const needsAgreement = isPossible && warnings.length > 0;

  const onclick = () => {
    close();
    send(command(view.now));
  };

  // Each part has a box of its own, so that the buttons keep the focus when a warning comes or goes.
  render(
    dialog,
    make("h2", { id: "confirmation-title" }, question),
    make(
      "div",
      { role: "alert" },
      ...(isPossible ? warnings : problems).map((text) =>
        make("p", { class: isPossible ? "warning" : "problem" }, text),
      ),
    ),
    make("dl", {}, ...facts.flatMap(([label, text]) => [make("dt", {}, label), make("dd", {}, text)])),
    make("ul", {}, ...(isPossible ? effects : []).map((text) => make("li", {}, text))),
    make("div", {}, needsAgreement && secondStep(asked)),
    make(
      "div",
      { class: "buttons" },
      make("button", { id: "back", autofocus: true, onclick: close }, "Go back"),
      make(
        "button",
        { id: "send", class: "primary", disabled: !isPossible || (needsAgreement && !agreed), onclick },
        "Send the command",
      ),
    ),
  );
}

dialog.addEventListener("cancel", close);
