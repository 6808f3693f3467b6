// Has Django's calendar write a day as the server shows it, and open at the day that the server would read.
"use strict";
{
  const MONTHS = ["ene jan", "feb", "mar", "abr apr", "may", "jun", "jul", "ago aug", "sep set", "oct", "nov", "dic dec"];
  const shown = document.documentElement.lang.startsWith("en") ? "%d %b %Y" : "%d/%m/%Y";
  const stock = window.get_format;
  window.get_format = (name) => (name === "DATE_INPUT_FORMATS" ? [shown] : stock(name));

  String.prototype.strptime = function () {
    const figures = this.match(/\d+/g) ?? [];
    const name = this.toLowerCase().match(/\b(?!del\b)[a-z]{3}/)?.[0];
    if (name) figures.splice(1, 0, MONTHS.findIndex((names) => names.includes(name)) + 1);
    const [day, month, year] = figures[0]?.length === 4 ? figures.reverse() : figures;
    return new Date(year?.length === 4 ? Date.UTC(year, month - 1, day) : NaN);
  };
}
