import createClient from "openapi-fetch";
import type { components, paths } from "./api.js";

const api = createClient<paths>({
  baseUrl: process.env.CARNAVAL_URL ?? "http://127.0.0.1:8000",
  headers: { Authorization: `Bearer ${process.env.CARNAVAL_TOKEN}` },
});

function ok<T>({ data, error }: { data?: T; error?: components["schemas"]["Error"] }): T {
  if (data === undefined) throw new Error(error?.errors.map((each) => each.detail).join(" "));
  return data;
}

// List, filter and expand.
const groups = ok(
  await api.GET("/api/v1/agrupaciones-anio/", {
    params: { query: { anio: 2019, modalidad: "chirigota", categoria: "adultos", expand: "agrupacion,roles" } },
  }),
);
for (const { nombre, agrupacion, roles } of groups.results) {
  const town = "localidad" in agrupacion ? agrupacion.localidad : "";
  const director = roles?.find((rol) => rol.tipo_cargo === "director");
  console.log(`${nombre} (${town}): ${director?.persona.etiqueta}`);
}

// Create. The new record's id goes in a path.
const fonds = ok(await api.POST("/api/v1/fondos/nuevo/", { body: { titulo: "Papeles del muelle", fechas: "1961" } }));
const path = { id: fonds.id };

// Edit with an ETag, sending the record back as it was read. The second time the ETag is stale.
const read = await api.GET("/api/v1/documentos/{id}/", { params: { path } });
const header = { "If-Match": read.response.headers.get("ETag") ?? "none" };
for (const notas of ["Donados por la familia.", "Comprados."]) {
  const saved = await api.PUT("/api/v1/documentos/{id}/", { params: { path, header }, body: { ...ok(read), notas } });
  console.log(saved.response.status, saved.data ? saved.data.notas : "Someone changed it first.");
}

// Upload. The body gives the file's name, and the form its bytes.
const bytes = new Blob(["Ya llegó el levante"]);
const file = ok(
  await api.POST("/api/v1/ficheros/", {
    body: { documento: fonds.id, fichero: "copla.txt" },
    bodySerializer(body) {
      const form = new FormData();
      form.set("documento", String(body.documento));
      form.set("fichero", bytes, body.fichero);
      return form;
    },
  }),
);
console.log(file.nombre, file.tipo_mime);

// A broken rule names itself and its field.
const { error } = await api.POST("/api/v1/eventos/nuevo/", {
  body: { nombre: "Pregón", anio: 1492, tipo_evento: "homenaje", localidad: "Cádiz", provincia: "Cádiz" },
});
for (const { code, attr } of error?.errors ?? []) console.log(code, attr);

// Leave the archive as it was.
const deleted = await api.DELETE("/api/v1/documentos/{id}/", { params: { path } });
console.log(deleted.response.status);
