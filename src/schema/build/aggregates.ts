import { buildInputs } from "../inputs.js";
import { type AggregateNode, type Audience, type Model, type OwnedNode, type Relation, emptyNode } from "../model.js";
import { inOrder } from "../order.js";
import type { Ownership } from "../ownership.js";
import type { Mutable } from "./relations.js";
import { holdsForeignKey } from "../foreign-keys.js";

/** These two limits keep a guessed form small. The `inline` option may exceed both. */
const maxGuessedLevels = 3;
const maxGuessedCollections = 6;

type Path = readonly Relation[];

interface Branch {
  readonly node: Mutable<AggregateNode>;
  /** The relations that lead here from the root. */
  readonly trail: Path;
  /** The rest of any dotted `inline` paths that an ancestor declared through this node. */
  readonly asked: readonly Path[];
}

/** Builds a model's aggregate level by level, so that the limits cut the deepest guesses first. */
export function buildAggregate(root: Model, ownership: Ownership, audience: Audience): AggregateNode {
  const rootNode = emptyNode(root);
  const branches: Branch[] = [{ node: rootNode, trail: [], asked: [] }];
  let guesses = 0;
  for (const { node, trail, asked } of branches) {
    // A relation may repeat along a path only if a dotted `inline` path says so explicitly.
    const isUnvisited = (relation: Relation): boolean => !trail.includes(relation) && relation !== trail.at(-1)?.back;
    let paths = asked.length > 0 ? asked : node.model.inline?.filter(([first]) => first && isUnvisited(first));
    if (!paths) {
      const remaining = trail.length + 1 < maxGuessedLevels ? maxGuessedCollections - guesses : 0;
      paths = guessOwnedRelations(node.model, ownership, isUnvisited, remaining).map((relation) => [relation]);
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
    populateNode(node, audience);
  }
  return rootNode;
}

/** Copies an aggregate's shape onto another copy of the models, with only the levels that `keeps` accepts. */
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
  populateNode(node, audience);
  return node;
}

function guessOwnedRelations(
  model: Model,
  ownership: Ownership,
  isUnvisited: (relation: Relation) => boolean,
  remaining: number,
): Relation[] {
  const candidates = model.readOnly ? [] : model.relations.filter((each) => ownership.has(each) && isUnvisited(each));
  const best = candidates.toSorted((a, b) => (ownership.get(b) ?? 0) - (ownership.get(a) ?? 0)).slice(0, remaining);
  return candidates.filter((relation) => best.includes(relation));
}

function populateNode(node: Mutable<AggregateNode>, audience: Audience): void {
  const { model, relation } = node;
  const owned = node.children.map((child) => child.relation);
  const bound = [...owned, ...(relation ? [relation.back] : [])].filter(holdsForeignKey);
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
