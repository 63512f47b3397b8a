// Refuses a tracks file that is too large before it is sent.

const input = document.querySelector("[data-most-bytes]");

input.onchange = () => {
  const most = Number(input.dataset.mostBytes);
  input.setCustomValidity(input.files[0]?.size > most ? `This file is over ${most / 1e9} GB. Save it with fewer decimals or points.` : "");
  input.reportValidity();
};
