// The notes that a whole sound's hits vote for. It follows pyrt/_note.py, and the tests compare the two.

/**
 * A pyrt_hit with its pyrt_hit_origin.
 * @typedef {Record<"start" | "length" | "level" | "hertz" | "confidence" | "onset" | "drum" | "guessed", number>} Hit
 */

const RANGE_DB = 40; // a hit further below the loudest is mostly hum and room
const SAME_NOTE_SEMITONES = 0.5;
const CLEAR_CONFIDENCE = Math.fround(0.7); // a hit with no more has its drum's note
const DRUM_MEMORY_HITS = 16; // a guess sums about so many
const PITCHED_SHARE = 0.3; // of the audible time; rumble has a note by chance for less

/** In Hz, or 0 if there is none. @param {Hit[]} hits */
export function dominantNote(hits) {
  const all = weighed(runs(hits, "drum").flatMap(inHindsight));
  const pitched = all.filter((hit) => hit.hertz > 0 && hit.weight > 0).sort((a, b) => a.hertz - b.hertz);
  if (!pitched.length || weight(pitched) < PITCHED_SHARE * weight(all)) return 0;
  const keys = pitched.map((hit) => semitones(hit.hertz));
  const votes = [0];
  pitched.forEach((hit, i) => votes.push(votes[i] + hit.weight * hit.confidence));
  let [first, end, low, high] = [0, 0, 0, 0];
  for (const key of keys) {
    while (keys[first] < key - SAME_NOTE_SEMITONES) first++;
    while (end < keys.length && keys[end] < key + SAME_NOTE_SEMITONES) end++;
    if (votes[end] - votes[first] > high - low) [low, high] = [votes[first], votes[end]];
  }
  return pitched.at(votes.findIndex((vote) => vote >= (low + high) / 2) - 1)?.hertz ?? 0;
}

/** One hit for each onset. It has its drum's note, unless it clearly has another. @param {Hit[]} hits */
export function notesToTune(hits) {
  const clear = (/** @type {Hit} */ hit) => hit.confidence > CLEAR_CONFIDENCE;
  return runs(hits, "drum").flatMap((drum) => {
    const usual = dominantNote(drum);
    const all = weighed(drum);
    const melodic = !usual || weight(all.filter(clear)) > PITCHED_SHARE * weight(all);
    return runs(drum, "onset").map((pieces) => {
      const own = melodic && pieces.some(clear) ? dominantNote(pieces) : 0;
      const other = own && (!usual || Math.abs(semitones(own) - semitones(usual)) >= SAME_NOTE_SEMITONES);
      const length = pieces.reduce((sum, piece) => sum + piece.length, 0);
      return { ...pieces[0], length, level: loudest(pieces), hertz: other ? own : usual, confidence: 1 };
    });
  });
}

/**
 * Each guess is replaced by the last that remembers its hit. Among mostly guesses, a higher note is another drum's.
 * @param {Hit[]} drum
 */
function inHindsight(drum) {
  const guesses = drum.filter((hit) => hit.guessed);
  const later = guesses.map((_, i) => guesses[Math.min(i + DRUM_MEMORY_HITS, guesses.length) - 1]);
  const damped = guesses.length > (1 - PITCHED_SHARE) * drum.length;
  const highest = damped ? later.reduce((top, hit) => Math.max(top, hit.hertz), 0) : Infinity;
  let next = 0;
  return drum.map((hit) => {
    const { hertz, confidence } = hit.guessed ? later[next++] : hit;
    return { ...hit, hertz: Math.min(hertz, highest), confidence };
  });
}

/** By decibels above the floor, so that one loud hit cannot outvote a long note. @param {Hit[]} hits */
function weighed(hits) {
  const top = loudest(hits);
  return hits.map((hit) => ({ ...hit, weight: Math.max(20 * Math.log10(hit.level / top) + RANGE_DB, 0) * hit.length }));
}

/** @param {{weight: number}[]} hits */
function weight(hits) {
  return hits.reduce((sum, hit) => sum + hit.weight, 0);
}

/** @param {Hit[]} hits */
function loudest(hits) {
  return hits.reduce((top, hit) => Math.max(top, hit.level), 0);
}

/** @param {number} hertz */
function semitones(hertz) {
  return 12 * Math.log2(hertz);
}

/** @param {Hit[]} hits @param {"drum" | "onset"} field */
function runs(hits, field) {
  const starts = hits.flatMap((hit, i) => (i && hit[field] === hits[i - 1][field] ? [] : [i]));
  return starts.map((start, i) => hits.slice(start, starts[i + 1]));
}
