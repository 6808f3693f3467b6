const carnaval = () => ({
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
        // It takes seconds to open an operation if it must follow each relation to its whole record, and that one's.
        updateJsonSpec: (update) => (spec) => {
          const brief = { $ref: "#/components/schemas/Relacion" };
          for (const [name, schema] of Object.entries(spec.components.schemas)) {
            if (name.startsWith("RelacionCon")) schema.anyOf = [brief];
            for (const field of Object.values(schema.properties ?? {})) {
              if (field["x-expand"]) field.items = brief;
            }
          }
          return update(spec);
        },
      },
    },
  },
});

{% include "drf_spectacular/swagger_ui.js" %}
