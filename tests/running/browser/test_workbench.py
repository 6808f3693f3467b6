"""The archivist's main journeys, by keyboard alone, with axe-core on each page that they pass."""

from playwright.sync_api import expect

from tests.running.browser.keyboard import assert_accessible, choose, follow, press, type_in


def link(page, name):
    return page.locator("#content").get_by_role("link", name=name).first


def button(page, name, **options):
    return page.get_by_role("button", name=name, **options).first


def save(page):
    follow(page, page.locator("[name=_save]"))


def test_a_new_year_from_last_years(page):
    page.goto("/admin/")
    assert_accessible(page)
    follow(page, link(page, "Describir una agrupación"))
    choose(page, "nombre_anterior", "cartografas", "Las cartógrafas del viento")
    type_in(page, page.get_by_label("Nombre:", exact=True), "Las del teclado")
    type_in(page, page.get_by_label("Año:"), "2020")
    assert_accessible(page)
    press(page, button(page, "Usar: Comparsa, adultos"))
    save(page)

    follow(page, link(page, "Copiar integrantes del año anterior"))
    press(page, page.get_by_role("checkbox", name="Severina"), "Space")
    type_in(page, page.get_by_label("Rol de Ángela"), "Baj")
    assert_accessible(page)
    follow(page, button(page, "Copiar los marcados"))
    expect(page.locator(".messagelist")).to_contain_text("Se han añadido")
    expect(page.locator("#roles-2-group")).to_contain_text("Ángela Pleamar Ostión")
    expect(page.locator("#content")).not_to_contain_text("Severina")

    press(page, page.locator("#roles-2-group .add-row a"))
    row = page.locator("#roles-2-group .dynamic-roles-2").last
    choose(page, row.get_attribute("id") + "-persona", "inigo", "Los fareros sin bombilla (1987)")
    type_in(page, row.get_by_label("Tipo de voz"), "Ten")
    assert_accessible(page)
    follow(page, button(page, "Guardar y continuar"))
    expect(page.locator("#roles-2-group .has_original").last).to_contain_text("Íñigo")


def test_a_lyric_and_its_audio(page):
    page.goto("/admin/entidades/agrupacionanio/9/change/#letras")
    follow(page, link(page, "Añadir letra"))
    type_in(page, page.get_by_label("Género:"), "Tango")
    press(page, button(page, "Usar: Parodia"))
    type_in(page, page.get_by_label("Título:"), "El apagón")
    choose(page, "autor", "garita mur", "Eustaquio")
    choose(page, "temas", "oficio", "Oficios")
    type_in(page, page.get_by_label("Transcripción:", exact=True), "Se fundió la luz del faro\ny nadie trajo escalera.")
    assert_accessible(page)
    save(page)
    expect(page.locator("#letras tbody td")).to_contain_text(["El apagón", "Parodia", "Eustaquio", "Oficios", "Sí"])

    follow(page, link(page, "Añadir documento: El apagón"))
    type_in(page, page.get_by_label("Tipo de documento:"), "Audio")
    type_in(page, page.get_by_label("Tipo de soporte:"), "Casete")
    type_in(page, page.get_by_label("Estante:"), "4")
    expect(page.locator(".field-obras")).to_be_hidden()
    expect(page.locator(".field-musica")).to_be_visible()
    expect(page.get_by_label("3.1.5 Volumen y soporte:")).to_have_value("")
    press(page, button(page, "Usar: Audio. Soporte: casete."))
    press(page, page.locator("summary", has_text="3.5"))
    press(page, button(page, "Usar: Estante: 4."))
    assert_accessible(page)
    save(page)
    follow(page, page.locator("#letras").get_by_role("link", name="Audio"))
    expect(page.get_by_label("3.1.2 Título:")).to_have_value("El apagón")
    expect(page.get_by_label("3.1.5 Volumen y soporte:")).to_have_value("Audio. Soporte: casete.")
    expect(page.get_by_label("3.5.1")).to_have_value("Estante: 4.")


def test_a_merge_and_its_undoing(page):
    page.goto("/admin/entidades/persona/add/")
    type_in(page, page.get_by_label("Nombre:"), "Nicomedes Ponyente")
    expect(page.locator(".suggestion.doubt").first).to_contain_text("Nicomedes Poniente Erizo")
    assert_accessible(page)

    page.goto("/admin/taller/duplicados/")
    assert_accessible(page)
    follow(page, link(page, "Comparar: Nicomedes Poniente Erizo, N. Poniente"))
    expect(page.get_by_role("radio", name="Nicomedes Poniente Erizo")).to_be_checked()
    assert_accessible(page)
    follow(page, button(page, "Fusionar"))
    page.goto("/admin/entidades/persona/25/change/")
    expect(page.get_by_label("Variantes:")).to_have_value("N. Poniente")
    follow(page, link(page, "Deshacer una fusión"))
    assert_accessible(page)
    follow(page, button(page, "Deshacer: N. Poniente"))

    follow(page, link(page, "Identidades incompletas"))
    press(page, page.get_by_role("checkbox", name="marcar todas"), "Space")
    expect(page.get_by_role("checkbox", name="Primer apellido: Poniente")).to_be_checked()
    assert_accessible(page)


def test_an_edit_conflict(page):
    other = page.context.new_page()
    for tab in (other, page):
        tab.goto("/admin/entidades/agrupacionanio/6/change/#content")
    other.get_by_label("Lugar de ensayo:").fill("La azotea")
    other.get_by_label("Presupuesto:").fill("900")
    button(other, "Guardar y continuar").click()
    expect(other.locator(".messagelist .success")).to_be_visible()
    page.bring_to_front()
    type_in(page, page.get_by_label("Lugar de ensayo:"), "El patio")
    follow(page, page.get_by_label("Lugar de ensayo:"))
    expect(page.locator(".field-lugar_ensayo .errorlist")).to_contain_text("«La azotea»")
    assert_accessible(page)
    follow(page, button(page, "Guardar y continuar"))
    expect(page.get_by_label("Lugar de ensayo:")).to_have_value("El patio")
    expect(page.get_by_label("Presupuesto:")).to_have_value("900,00")


def test_the_tree_and_a_bulk_action(page):
    page.goto("/admin/taller/arbol/")
    expect(link(page, "Actividad artística")).to_have_count(0)
    press(page, button(page, "Contenido: Fondo de la Peña"))
    press(page, button(page, "Subir: Correspondencia"))
    expect(page.get_by_role("status")).to_contain_text("Se ha movido")
    press(page, button(page, "Mover: Actividad artística"))
    press(page, button(page, "Poner dentro: Correspondencia"))
    expect(page.get_by_role("status")).to_contain_text("nivel más alto")
    assert_accessible(page)
    press(page, button(page, "Poner dentro: Colección de carteles"))
    expect(page.get_by_role("status")).to_contain_text("Se ha movido «Actividad artística»")
    page.goto("/admin/taller/arbol/?abrir=3")
    expect(link(page, "Libretos y hojillas")).to_be_focused()
    expect(page.locator("[data-id='7'] > ul > li > .node .name a")).to_contain_text(["Cartel", "Actividad"])

    follow(page, link(page, "Lista: Libretos y hojillas"))
    press(page, page.locator("#action-toggle"), "Space")
    type_in(page, page.locator("select[name=action]"), "Poner")
    follow(page, button(page, "Ir", exact=True))
    choose(page, "poner", "televi", "Televisión")
    assert_accessible(page)
    follow(page, button(page, "Aplicar"))
    expect(page.locator(".messagelist")).to_contain_text("Hecho en 2 documentos.")

    # Other tests of this server look for it in its fonds.
    page.goto("/admin/taller/arbol/?abrir=3")
    button(page, "Mover: Actividad artística").click()
    button(page, "Poner dentro: Fondo de la Peña").click()
    expect(page.get_by_role("status")).to_contain_text("Se ha movido «Actividad artística»")


def test_the_reports_and_a_prize(page):
    page.goto("/admin/taller/estadisticas/")
    assert_accessible(page)
    page.emulate_media(color_scheme="dark")
    page.goto("/admin/taller/carencias/")
    choose(page, "modalidad", "murga", "Murga")
    follow(page, button(page, "Filtrar"))
    assert_accessible(page)
    follow(page, link(page, "1 de 1 sin audio: 1932"))
    expect(page.locator("#result_list tbody th")).to_have_text(["Los relojeros de la bocana"])

    page.goto("/admin/eventos/concurso/4/change/#premios-group")
    press(page, page.locator("#premios-group .add-row a"))
    choose(page, "premios-1-modalidad", "chiri", "Chirigota")
    for name, text in (("puesto", "1"), ("cuantia", "25000"), ("moneda", "Pes")):
        type_in(page, page.locator(f"#id_premios-1-{name}"), text)
    press(page, button(page, "Usar: Comparsa, puesto 1"))
    follow(page, button(page, "Guardar y continuar"))
    expect(page.locator("#premios-2")).to_contain_text("Comparsa")
    expect(page.locator("#id_premios-2-cuantia")).to_have_value("25000,00")


def test_a_list_is_filtered_and_sorted(page):
    page.goto("/admin/obras/letra/")
    form = page.locator(".criteria")
    for title in ("Modalidad", "Autores"):
        press(page, form.get_by_text(title, exact=True).first)
    for name in ("Chirigota", "Comparsa"):
        press(page, form.get_by_role("checkbox", name=name, exact=True), "Space")
    choose(page, "autores__in", "angela", "Ángela")
    assert_accessible(page)
    follow(page, button(page, "Filtrar"))
    for _click in range(2):
        follow(page, page.locator("th.column-anio .text a"))
    expect(page.locator("td.field-anio")).to_have_text(["2019", "2019", "2018"])
    expect(form.get_by_role("checkbox", name="Comparsa", exact=True)).to_be_checked()
