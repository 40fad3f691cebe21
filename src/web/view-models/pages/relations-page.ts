import type { AggregateNode, Model, Relation } from "../../../schema/model.js";
import type { Anchor, ViewContext, Page } from "../shared/context.js";
import { holdsForeignKey } from "../../../schema/foreign-keys.js";

/** One line of the relations diagram, and the model at its end. */
interface Spoke {
  readonly model: Anchor;
  readonly through: string;
  readonly count: string;
  readonly owned: boolean;
}

export interface RelationsPage extends Page {
  readonly centre: Anchor & { readonly fields: readonly string[]; readonly more: string };
  /** On the left, the models that this one refers to. On the right, those that refer or are linked to it. */
  readonly sides: readonly [left: Side, right: Side];
}

interface Side {
  readonly label: string;
  readonly spokes: readonly Spoke[];
}

const maxFields = 12;

export function relationsPage(
  { t, paths, may }: ViewContext,
  { model, children, links }: AggregateNode,
): RelationsPage {
  const targetOf = (relation: Relation): Model =>
    links.find((link) => link.relation === relation)?.target ?? relation.target;
  const buildSpoke = (relation: Relation): Spoke => {
    const [target, link] = [targetOf(relation), links.find((each) => each.relation === relation)];
    const shared = link && (link.far !== undefined || relation.back.isList);
    return {
      model: { text: relation.isList ? target.pluralLabel : target.label, href: paths.relations(target) },
      through: (link ?? relation).label,
      count: t(
        shared
          ? "relations.shared"
          : relation.isList
            ? "relations.many"
            : relation.optional
              ? "relations.optional"
              : "relations.one",
      ),
      owned: children.some((child) => child.relation === relation),
    };
  };
  const shown = model.relations.filter((relation) => !relation.hidden && may("view", targetOf(relation)));
  const fields = model.fields.filter(
    (field) => !field.hidden && !model.relations.some((relation) => relation.fields.includes(field)),
  );

  return {
    title: t("relations.title", { models: t.inSentence(model.pluralLabel) }),
    section: model.name,
    crumbs: [{ text: model.pluralLabel, href: paths.list(model) }],
    centre: {
      text: model.label,
      href: paths.list(model),
      fields: fields.slice(0, maxFields).map(({ label }) => label),
      more: fields.length > maxFields ? t("difference.more", { count: fields.length - maxFields }) : "",
    },
    sides: [
      { label: t("relations.refersTo"), spokes: shown.filter(holdsForeignKey).map(buildSpoke) },
      {
        label: t("relations.has"),
        spokes: shown
          .filter((each) => !holdsForeignKey(each))
          .map(buildSpoke)
          .sort((a, b) => Number(b.owned) - Number(a.owned)),
      },
    ],
  };
}
