// Dropped folders. Their DICOM images travel as one tar file, under numbers: real file names often identify a patient.

const BLOCK = 512;
const AT_ONCE = 64;
// In a folder without DICOM, only these are taken, so that thumbnails and notes stay behind.
const RECORDING = /\.(nii|nii\.gz|zip|mp4|mov|m4v|avi|mkv|webm|wmv|mts|m2ts|mpg|mpeg|3gp)$/i;

/** Every {file, inFolder} of a drop. Call it during the event, after which the browser forgets the items. */
export async function droppedFiles({ items, files }) {
  const entries = [...items].map((item) => item.webkitGetAsEntry()).filter(Boolean);
  if (!entries.some(({ isDirectory }) => isDirectory)) return [...files].map((file) => ({ file, inFolder: false }));
  return (await Promise.all(entries.map((entry) => filesIn(entry, false)))).flat();
}

async function filesIn(entry, inFolder) {
  if (entry.isFile) return [{ file: await new Promise((resolve, reject) => entry.file(resolve, reject)), inFolder }];
  const [reader, found] = [entry.createReader(), []];
  for (let batch; (batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject))).length; ) {
    for (const files of await Promise.all(batch.map((each) => filesIn(each, true)))) found.push(files);
  }
  return found.flat();
}

/** The files to upload: all the DICOM images as one, and each other recording on its own. */
export async function bundled(chosen) {
  const [images, others] = [[], []];
  for (let first = 0; first < chosen.length; first += AT_ONCE) {
    const batch = chosen.slice(first, first + AT_ONCE);
    const marks = await Promise.all(batch.map(({ file }) => file.slice(128, 132).text()));
    batch.forEach((each, index) => (marks[index] === "DICM" ? images : others).push(each));
  }
  const alone = others.filter(({ file, inFolder }) => !inFolder || (!images.length && RECORDING.test(file.name)));
  return [...(images.length ? [tar(images.map(({ file }) => file))] : []), ...alone.map(({ file }) => file)];
}

/** It only refers to the files, so nothing is read until it is sent. The same files always give the same bytes. */
function tar(files) {
  files.sort((a, b) => a.name.localeCompare(b.name) || a.size - b.size || a.lastModified - b.lastModified);
  const parts = files.flatMap((file, index) => [header(`${index}.dcm`, file.size), file, new Uint8Array(-file.size & (BLOCK - 1))]);
  const lastModified = files.reduce((latest, file) => Math.max(latest, file.lastModified), 0);
  return new File([...parts, new Uint8Array(2 * BLOCK)], `DICOM, ${files.length} file${files.length > 1 ? "s" : ""}.tar`, { lastModified });
}

function header(name, size) {
  const block = new Uint8Array(BLOCK);
  const put = (at, text) => block.set(new TextEncoder().encode(text), at);
  const fields = { 0: name, 100: "0000600", 124: size.toString(8).padStart(11, "0"), 148: " ".repeat(8), 156: "0", 257: "ustar\u000000" };
  for (const [at, text] of Object.entries(fields)) put(Number(at), text);
  put(148, `${block.reduce((sum, byte) => sum + byte).toString(8).padStart(6, "0")}\0`);
  return block;
}
