import { basename } from "node:path";
import { readCommitGraph } from "../../formats/commit-graph/graph-file.ts";
import { GraphLayer } from "../../formats/commit-graph/layer.ts";
import type { Reader } from "../../formats/reader.ts";
import { grouped } from "../../formats/text.ts";
import { calendarTime } from "../../formats/values.ts";
import { basePathsOf, type CommitGraph, chainOf, openLayer, whyGraphIsUnused } from "../../repository/commit-graph.ts";
import { DamageError, inFile, orError } from "../../repository/errors.ts";
import { isFile } from "../../repository/files.ts";
import { type BinaryFile, nameInGitFolder } from "../../repository/git-file.ts";
import { trailerProblems } from "../bytes/trailer.ts";
import {
  byteTarget,
  comment,
  errorLine,
  fileSpan,
  idSpan,
  joined,
  line,
  link,
  type Piece,
  shortIdSpan,
} from "../lines.ts";
import { between, type Line, pagedEntries, pagedLines, type Span } from "../view.ts";
import { counted } from "../words.ts";
import type { FilePresenter } from "./presenter.ts";

const WHAT =
  "A commit-graph: each commit's parents, tree and date, so that git can walk history without opening commits.";
const COMMAND = "git log --all --format='%H %ct %T %P'";
const MOST_PARENTS = 100;

export const presentCommitGraph: FilePresenter = (file) => {
  const { path, source, hash, repository } = file;
  const layer = orError(() => inFile(path, () => new GraphLayer(source, hash)));
  if (layer instanceof Error) {
    const listing = () => ({ body: pagedLines([errorLine(repository, layer)]) });
    return { about: [comment(WHAT)], command: COMMAND, decode: readCommitGraph, listing };
  }
  const basePaths = basePathsOf({ path, layer }, repository);
  const missing = basePaths.find((base) => !isFile(base));
  const chain = missing
    ? new DamageError(path, `lies on ${basename(missing)}, which is missing`)
    : orError(() => chainOf([...basePaths.map((base) => openLayer(base, hash)), { path, layer }]));
  const graph = chain instanceof Error ? undefined : chain;
  const isOwn = repository !== undefined && nameInGitFolder(repository, path) !== undefined;
  const unused = isOwn && whyGraphIsUnused(repository);
  const decode = (reader: Reader) => readCommitGraph(reader, graph);
  return {
    about: [
      comment(`${WHAT} ${counted(layer.count, "commit")}.`),
      ...chainLines(file, basePaths, graph),
      // A layer that was copied away from the others is not damaged.
      ...(chain instanceof Error && (isOwn || !missing) ? [errorLine(repository, chain)] : []),
      ...(unused ? [comment(`Git does not use it, because ${unused}.`)] : []),
    ],
    command: COMMAND,
    alsoRead: basePaths,
    decode,
    listing: () => ({
      columns: columnLines(layer, graph),
      body: pagedEntries(layer.count, (from, to) => [
        ...between(from, to, (row) => {
          const made = orError(() => inFile(path, () => commitLine(file, layer, graph, row)));
          return made instanceof Error ? errorLine(repository, made) : made;
        }),
        ...(to === layer.count ? trailerProblems(file, decode) : []),
      ]),
    }),
  };
};

function chainLines({ repository }: BinaryFile, basePaths: string[], graph: CommitGraph | undefined): Line[] {
  if (basePaths.length === 0) return [];
  const bases = basePaths.map((base) => fileSpan(repository, base, `${basename(base).slice(0, 18)}...`));
  return [
    comment("It is a layer of a chain. Below it, from the lowest: ", ...joined(bases, ", ")),
    comment(
      graph
        ? `Positions count the commits below first, so this layer's start at ${grouped(graph.topStart)}.`
        : "Positions count the commits below first. Those cannot be read, so parents are given by position alone.",
    ),
  ];
}

function columnLines({ hasCorrectedDates, bloomSettings }: GraphLayer, graph: CommitGraph | undefined): Line[] {
  return [
    `Columns: ${graph ? "position" : "row"}, commit id, commit date in UTC, tree, level, parents. Sorted by id.`,
    "The level is 1 for a commit with no parent, else one more than the highest parent's.",
    hasCorrectedDates && '"corrected" gives the seconds that git adds to a date to put it after all the ancestors\'.',
    bloomSettings &&
      `"filter" gives the bytes of the Bloom filter (version ${bloomSettings.version}) of the paths that the commit changed.`,
  ].flatMap((text) => (text ? [comment(text)] : []));
}

function commitLine(
  { path, repository }: BinaryFile,
  layer: GraphLayer,
  graph: CommitGraph | undefined,
  row: number,
): Line {
  const start = graph?.topStart ?? 0;
  const number = (value: number): Span => ({ text: String(value), kind: "number" });
  const date = layer.dateAt(row);
  const correction = (layer.correctedDateAt(row) ?? date) - date;
  const filter = layer.filterPlaceAt(row);
  const parents = graph
    ? graph.parentsAt(start + row, MOST_PARENTS + 1).map((parent) => shortIdSpan(graph.idAt(parent)))
    : layer.parentsAt(row, MOST_PARENTS + 1).map(number);
  const shownParents: Piece[] = parents.length > MOST_PARENTS ? [...parents.slice(0, MOST_PARENTS), "..."] : parents;
  const position = { ...number(start + row), target: byteTarget(repository, path, layer.offsetAt(row)) };
  const pieces: Piece[] = [position, idSpan(layer.ids.idAt(row)), calendarTime(date) ?? String(date)];
  const add = (label: string, ...values: Piece[]) => pieces.push({ text: label, kind: "keyword" }, ...values);
  add("tree", shortIdSpan(layer.treeAt(row)));
  add("level", number(layer.levelAt(row)));
  if (parents.length > 0) add("parents", ...shownParents);
  if (correction > 0) add("corrected", { text: `+${correction}`, kind: "number" });
  if (filter?.length) add("filter", link(String(filter.length), byteTarget(repository, path, filter.offset)));
  const indent = " ".repeat(String(start + layer.count - 1).length - position.text.length);
  return { ...line(indent, ...joined(pieces, " ")), anchor: row };
}
