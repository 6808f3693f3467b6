// Compiled and never run: what the schema's types must allow, and what they must refuse.
import type { Client } from "openapi-fetch";
import type { components, paths } from "./api.js";

type Schemas = components["schemas"];
type Json<T> = T extends { content: { "application/json": infer Body } } ? Body : never;
type None<_Offenders extends never> = true;

export type EveryRecordGoesBackAsRead = None<
  {
    [Path in keyof paths]: paths[Path] extends {
      get: { responses: { 200: infer Read; 304: unknown } };
      put: { requestBody?: infer Sent };
    }
      ? [Json<Read>] extends [Json<Sent>]
        ? never
        : Path
      : never;
  }[keyof paths]
>;

export type EveryNewRecordIsOne = None<
  {
    [Path in Extract<keyof paths, `${string}/nuevo/`>]: paths[Path]["post"]["responses"] extends {
      201: { content: { "application/json": { id: number; etiqueta: string } } };
    }
      ? never
      : Path;
  }[Extract<keyof paths, `${string}/nuevo/`>]
>;

export async function calls(api: Client<paths>, person: Schemas["Persona"], lyric: Schemas["Letra"]) {
  const texts: string[] = [person.nombre, person.etiqueta, lyric.genero_letra, lyric.autor.etiqueta];
  // @ts-expect-error A private field may be missing.
  texts.push(person.dni);
  // @ts-expect-error A relation may not have been expanded.
  texts.push(lyric.obra.titulo);
  if ("apellido1" in lyric.autor) texts.push(lyric.autor.apellido1, lyric.autor.nombre);

  for (const id of [lyric.id, "4"]) await api.GET("/api/v1/letras/{id}/", { params: { path: { id } } });
  await api.GET("/api/v1/letras/", { params: { query: { autor: person.id, temas: lyric.temas[0]?.id } } });
  await api.GET("/api/v1/letras/", { params: { query: { anio__in: [2018, 2019], genero_letra__in: ["tango"] } } });
  await api.GET("/api/v1/buscar/", { params: { query: { tema: lyric.temas[0]?.id, modalidad: "coro" } } });

  await api.PATCH("/api/v1/letras/", { body: [lyric, { id: 4, titulo: "Otro", if_match: "x" }] });
  const upsert = await api.POST("/api/v1/letras/", {
    body: [
      { id: lyric.id, titulo: "Otro" },
      { obra: lyric.obra, autor: person, genero_letra: "cuple" },
    ],
  });
  if (Array.isArray(upsert.data)) texts.push(...upsert.data.map((each) => each.titulo));
  // @ts-expect-error An item with no id is a new record, and needs its required fields.
  await api.POST("/api/v1/letras/", { body: [{ titulo: "Otro" }] });
  // @ts-expect-error There is no such genre.
  await api.POST("/api/v1/letras/nuevo/", { body: { obra: 1, autor: 1, genero_letra: "soneto" } });

  // What has a default may be left out.
  await api.POST("/api/v1/ejemplares/etiquetas/", { body: { ids: [1] }, parseAs: "blob" });
  await api.POST("/api/v1/importaciones/", { body: { fichero: "grupos.csv" } });
}
