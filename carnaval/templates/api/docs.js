// Opening an operation takes seconds if each relation is followed to its whole record, and that one's to theirs.
function shortenRelations(schemas) {
  const brief = { $ref: "#/components/schemas/Relacion" };
  for (const [name, schema] of Object.entries(schemas)) {
    if (name.startsWith("RelacionCon")) schema.anyOf = [brief];
    for (const field of Object.values(schema.properties ?? {})) {
      if (field["x-expand"]) field.items = brief;
    }
  }
}

// Swagger UI ignores a form's example, and fills each box with "string" or its first choice, such as `publico`.
function fillForms({ paths, components }) {
  for (const path of Object.values(paths)) {
    const form = path.post?.requestBody?.content["multipart/form-data"];
    const fields = form ? components.schemas[form.schema.$ref.split("/").pop()].properties : {};
    for (const [name, field] of Object.entries(fields)) {
      if (field.format !== "binary") fields[name] = { allOf: [field], example: form.example[name] ?? "" };
    }
  }
}

const carnaval = () => ({
  // A box that is left empty is not sent.
  components: { ParameterIncludeEmpty: () => null },
  wrapComponents: {
    // Swagger UI knows nothing of x-tagGroups, so this puts each area's name before its first tag.
    OperationTag: (Tag, { React, specSelectors }) => (props) => {
      const area = specSelectors.specJson().get("x-tagGroups").find((group) => group.getIn(["tags", 0]) === props.tag);
      const style = { margin: "1.5em 0 0.3em", padding: "0.3em 10px", color: "white", background: "#3b4151" };
      const heading = area && React.createElement("h2", { style }, area.get("name"));
      return React.createElement(React.Fragment, null, heading, React.createElement(Tag, props));
    },
  },
  statePlugins: {
    spec: {
      wrapActions: {
        updateJsonSpec: (update) => (spec) => {
          if (spec.paths) {
            shortenRelations(spec.components.schemas);
            fillForms(spec);
          }
          return update(spec);
        },
      },
    },
  },
});

{% include "drf_spectacular/swagger_ui.js" %}
