import { buildInputs } from "../inputs.js";
import { type AggregateNode, type Audience, type Model, type OwnedNode, type Relation, holdsKey } from "../model.js";
import { inOrder } from "../order.js";
import type { Ownership } from "../ownership.js";
import type { Mutable } from "./relations.js";

/** A guessed form stays small. Configuration may go past both limits. */
const guessedLevels = 3;
const guessedCollections = 6;

type Path = readonly Relation[];

interface Branch {
  readonly node: Mutable<AggregateNode>;
  /** The relations that lead here from the root. */
  readonly trail: Path;
  /** What an ancestor's dotted paths ask for below here. */
  readonly asked: readonly Path[];
}

/** Builds a model's aggregate level by level, so that the limits cut the deepest guesses first. */
export function buildAggregate(root: Model, ownership: Ownership, audience: Audience): AggregateNode {
  const top = emptyNode(root, "");
  const branches: Branch[] = [{ node: top, trail: [], asked: [] }];
  let guesses = 0;
  for (const { node, trail, asked } of branches) {
    // A relation repeats along a path only where a dotted path spells that out.
    const fresh = (relation: Relation): boolean => !trail.includes(relation) && relation !== trail.at(-1)?.back;
    let paths = asked.length > 0 ? asked : node.model.inline?.filter(([first]) => first && fresh(first));
    if (!paths) {
      const room = trail.length + 1 < guessedLevels ? guessedCollections - guesses : 0;
      paths = guessed(node.model, ownership, fresh, room).map((relation) => [relation]);
      guesses += paths.length;
    }
    const relations = [...new Set(paths.flatMap((path) => path.slice(0, 1)))];
    const shown = relations.filter((relation) => audience === "programs" || !relation.hidden);
    node.children = inOrder(node.model, shown, (relation) => [relation]).map((relation) => {
      const path = node.path === "" ? relation.name : `${node.path}.${relation.name}`;
      const child: OwnedNode = { ...emptyNode(relation.target, path), parent: node, relation };
      const deeper = paths.filter((each) => each[0] === relation && each.length > 1).map((each) => each.slice(1));
      branches.push({ node: child, trail: [...trail, relation], asked: deeper });
      return child;
    });
    fillIn(node, audience);
  }
  return top;
}

/** An aggregate over another copy of the models, with those of its levels that `keeps` accepts. */
export function copyAggregate(
  shape: AggregateNode,
  model: Model,
  audience: Audience,
  keeps: (relation: Relation) => boolean,
  place: Partial<Pick<OwnedNode, "parent" | "relation">> = {},
): AggregateNode {
  const node: Mutable<AggregateNode> = { ...emptyNode(model, shape.path), ...place, whole: shape.whole ?? shape };
  node.children = shape.children.flatMap((child) => {
    const relation = model.relations.find(({ name }) => name === child.relation.name);
    if (!relation || !keeps(relation)) return [];
    return copyAggregate(child, relation.target, audience, keeps, { parent: node, relation }) as OwnedNode;
  });
  fillIn(node, audience);
  return node;
}

function emptyNode(model: Model, path: string): Mutable<AggregateNode> {
  return { model, path, inputs: [], fixed: [], hidden: [], links: [], children: [] };
}

function guessed(model: Model, ownership: Ownership, fresh: (relation: Relation) => boolean, room: number): Relation[] {
  const candidates = model.readOnly ? [] : model.relations.filter((each) => ownership.has(each) && fresh(each));
  const best = candidates.toSorted((a, b) => (ownership.get(b) ?? 0) - (ownership.get(a) ?? 0)).slice(0, room);
  return candidates.filter((relation) => best.includes(relation));
}

function fillIn(node: Mutable<AggregateNode>, audience: Audience): void {
  const { model, relation } = node;
  const owned = node.children.map((child) => child.relation);
  const bound = [...owned, ...(relation ? [relation.back] : [])].filter(holdsKey);
  node.inputs = buildInputs(model, bound, audience);
  const covered = new Set([...bound, ...node.inputs].flatMap((each) => each.fields));
  const rest = model.fields.filter((field) => !covered.has(field));
  node.fixed = rest.filter((field) => !field.hidden);
  node.hidden = rest.filter((field) => field.hidden);
  const links = model.links.filter((link) => !owned.includes(link.relation) && link.relation !== relation?.back);
  node.links = inOrder(
    model,
    links.filter((link) => audience === "programs" || !link.relation.hidden),
    (link) => [link.relation],
  );
  node.position = relation?.isList ? model.position : undefined;
}
