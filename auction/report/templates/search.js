document.getElementById("search").addEventListener("input", (event) => {
  const typed = event.target.value.trim().toUpperCase();
  const rows = [...document.getElementById("stations").tBodies[0].rows];
  for (const row of rows) {
    const [name, , facility] = [...row.cells].map((cell) => cell.textContent.toUpperCase());
    row.hidden = !name.includes(typed) && facility !== typed;
  }
  document.getElementById("no-match").hidden = rows.some((row) => !row.hidden);
});
