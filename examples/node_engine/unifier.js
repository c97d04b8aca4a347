// A unifier in JavaScript that speaks the protocol:
//   twinrun check unify --engine 'cmd:node unifier.js'
const readline = require("node:readline");

// JSON.parse rounds integers beyond 2^53, so "big-integers" is not among these.
const FEATURES = [
  "several-equations", "compounds", "overloading", "lists", "list-tails", "integers", "floats",
  "mixed-numbers", "strings", "quoted-atoms", "escapes", "unicode", "anonymous", "cycles",
];

function solve(equations) {
  const bindings = new Map();
  const walk = (term) => (term.node === "Var" && bindings.has(term.name) ? walk(bindings.get(term.name)) : term);
  const parts = (term) => term.args ?? [];

  function occurs(name, term) {
    term = walk(term);
    return term.node === "Var" ? term.name === name : parts(term).some((part) => occurs(name, part));
  }

  function unify(left, right) {
    [left, right] = [walk(left), walk(right)];
    if (right.node === "Var") [left, right] = [right, left];
    if (left.node === "Var") {
      if (right.node === "Var" && right.name === left.name) return true;
      if (occurs(left.name, right)) return false;
      bindings.set(left.name, right);
      return true;
    }
    return (
      left.node === right.node &&
      left.name === right.name &&
      left.value === right.value &&
      parts(left).length === parts(right).length &&
      parts(left).every((part, index) => unify(part, right.args[index]))
    );
  }

  return equations.every(({ left, right }) => unify(left, right))
    ? { unifiable: true, bindings: Object.fromEntries(bindings) }
    : { unifiable: false };
}

readline.createInterface({ input: process.stdin }).on("line", (line) => {
  const message = JSON.parse(line);
  const reply =
    message.op === "hello"
      ? { protocol: 1, name: "unifier.js", version: "1.0", features: FEATURES }
      : { id: message.id, status: "ok", value: solve(message.ast.equations) };
  console.log(JSON.stringify(reply));
});
