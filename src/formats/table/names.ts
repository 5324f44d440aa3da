// Tells what the words of a header say about its column. Words are compared in lower case and without accents.
import { type Cell, textOf } from './sheet.js';

export function wordsOf(cell: Cell | undefined): string[] {
  const text = textOf(cell)
    .slice(0, 300)
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase();
  if (/^[ -~]*$/.test(text)) return text.match(/[a-z\d#]+/g) ?? [];
  const plain = text.normalize('NFKD').replace(/[\u0300-\u036f]/g, '');
  return plain.normalize('NFC').match(/[\p{L}\p{N}#]+/gu) ?? [];
}

const phraseOf = (cell: Cell | undefined): string => wordsOf(cell).join(' ');

/** A pattern for any of the words, each of which may itself be a pattern. */
const anyOf = (words: string): string => `(?:${words.trim().split(/\s+/).join('|')})`;
export const exactly = (words: string): RegExp => new RegExp(`^${anyOf(words)}$`, 'u');
const hasWord = (cell: Cell | undefined, pattern: RegExp): boolean =>
  wordsOf(cell).some((word) => pattern.test(word));

const ROLE_NAMES = [
  /^(row|source|src|from|left|origin)( id)?$/,
  /^(col|column|target|dst|dest|destination|to|right)( id)?$/,
];
const VALUE_WORD = exactly(
  'value cost weight score distance dist price profit time minutes duration affinity similarity bid',
);
const GAIN_WORD =
  exactly(`scores? points? pts profits? gains? benefits? revenues? earnings? income sales yield payoffs?
  rewards? utility rate ratings? stars marks? affinity similarity suitability compatibility satisfaction happiness
  preferences? bids? fit match skills? proficiency expertise relevance quality performance productivity efficiency
  success accuracy probability likelihood confidence overlap savings? margin interest
  punkte? punktzahl gewinn nutzen ertrag erlos umsatz eignung bewertung zufriedenheit benefices? affinite recettes?
  puntos? puntuacion puntaje beneficios? ganancias? utilidad afinidad pontos? pontuacao lucro ganho punti punteggio
  profitto guadagno punten winst opbrengst poang poeng pisteet punkty zysk wynik ocena zisk skore? pontszam puan
  баллы? оценка прибыль доход рейтинг .*(得点|点数|スコア|利益|得分|分数|评分|利润|收益|점수|이익).*`);
const LOSS_WORD = exactly('costs? penalty distance time minutes error loss risk rank ranks ranking price');
const COST_WORD =
  exactly(`weights? dist durations? times prices fares? fees? delay wait(ing)? travel length effort
  km mi miles? met(er|re)s? s secs? seconds mins? h hrs? hours? days? eur usd gbp
  .*(kosten|preis|zeit|dauer) distanz entfernung strecke minuten stunden couts? prix duree temps heures
  cost[eo]s? precio distancia tiempo duracion minutos horas custos? preco tempo prezzo distanza durata minuti
  prijs afstand tijd kostnad pris avstand tid koszt cena czas стоимость цена затраты расстояние время
  .*(費用|コスト|距離|時間|成本|费用|距离|时间|비용|거리|시간).*`);
const NEUTRAL_WORD = exactly(
  String.raw`values? val data wert valeur valore? waarde unnamed col(umn)? [a-z]?\d*`,
);
const YES_WORD =
  exactly(`yes y true ok available free eager keen prefer(red)? love like high good best ja oui si sim tak ano igen
  kylla evet да はい 是 예`);
const NO_WORD =
  exactly(`no not non n never nor cannot can t false busy unavailable conflict avoid veto exclude except
  unwanted dislikes? hate worst least ban(ned)? blacklist blocked forbidden taboo tabu
  nein nicht nie niemals kein(en?|esfalls)? ungern ausschluss pas jamais refuse?
  eviter nunca evitar nao mai niet nee nooit ikke nej inte aldri aldrig ei ne nem hayir нет не .*(ない|不).*`);

/** These may head remarks or classes as well, so they count only above values. */
const GRADE = exactly('iou notes? noten notas? grades? vot[oi] cijfers? betyg karakter');

/** Whether a heading speaks of something of which more is better. */
export const namesGain = (cell: Cell | undefined): boolean =>
  hasWord(cell, GAIN_WORD) && !hasWord(cell, LOSS_WORD);
export const mayNameGain = (cell: Cell | undefined): boolean =>
  namesGain(cell) || GRADE.test(wordsOf(cell).join(''));
/** Whether a heading speaks of something of which less is better, such as a price, a distance or a time. */
export const namesCost = (cell: Cell | undefined): boolean =>
  hasWord(cell, LOSS_WORD) || (hasWord(cell, COST_WORD) && !mayNameGain(cell));
/** Whether a heading only says that numbers follow. */
export const isNeutral = (cell: Cell | undefined): boolean =>
  wordsOf(cell).every((word) => NEUTRAL_WORD.test(word));
export const saysNo = (cell: Cell | undefined): boolean => hasWord(cell, NO_WORD);
export const saysYes = (cell: Cell | undefined): boolean => hasWord(cell, YES_WORD) && !saysNo(cell);

const NAME_WORD =
  exactly(`names? (vor|nach)?name nom nombre nome naam navn namn nimi imie nazwisko jmeno имя фио
  .*(名前|氏名|姓名|이름).* (student|pupil|teacher|tutor|employee|person|participant|member|agent|worker|courier|driver)s?
  reviewers? schuler(in)? lehrer(in)? mitarbeiter eleve etudiant enseignant alumno estudiante profesor aluno leerling`);
const LABEL_WORD = exactly(
  '(#|id|no|nr|key|index|label|row|unnamed|machine|task|job|paper|project|room|shift|team|vehicle)s?',
);

/** Whether a header names the values, as "cost" and "travel time" do. "cost 2" does not, as it is one of several. */
export function namesValue(cell: Cell | undefined): boolean {
  return hasWord(cell, VALUE_WORD) && !hasWord(cell, /^(.|id|.*\d.*)$/);
}

/** Returns the end of an edge that a header names: 0 for the row, 1 for the column, or else -1. */
export function endNamed(cell: Cell | undefined): number {
  const name = phraseOf(cell);
  return ROLE_NAMES.findIndex((names) => names.test(name));
}

export const namesIds = (cell: Cell | undefined): boolean => /(^| )id( |$)/.test(phraseOf(cell));
export const namesPeople = (cell: Cell | undefined): boolean => hasWord(cell, NAME_WORD);

const NAME_PARTS = [
  /^(first|(first|given) ?names?|forename|vorname|prenom|nombre|voornaam|fornamn|имя)$/,
  /^(last|(last|family|sur) ?name|nachname|name|nom|apellidos?|achternaam|efternamn|фамилия)$/,
];

/** Returns the columns of a first and a last name, in the header's order, where it has both. */
export function namePartsIn(header: Cell[]): number[] {
  const phrases = header.map(phraseOf);
  const columns = NAME_PARTS.map((part) => phrases.findLastIndex((phrase) => part.test(phrase)));
  // Beside "Name" and "Second", "First" is a choice.
  const isPlace = phrases[columns[0]] === 'first' && phrases[columns[1]] !== 'last';
  return Math.abs(columns[0] - columns[1]) === 1 && !columns.includes(-1) && !isPlace
    ? columns.sort((one, other) => one - other)
    : [];
}

/** Whether a corner cell reads as the name of the labels below it. */
export function namesLabels(cell: Cell | undefined): boolean {
  return hasWord(cell, LABEL_WORD) || namesPeople(cell) || /[\\/]/.test(textOf(cell));
}

/** Whether labels form a series, as T1, T2, T3 and "Task A", "Task B" do. */
export function isSeries(labels: Cell[]): boolean {
  const stem = (label: Cell): string =>
    textOf(label)
      .slice(0, 100)
      .replace(/\d+|\b\p{L}$/gu, '*');
  return (
    labels.length > 1 &&
    stem(labels[0]).includes('*') &&
    labels.every((label) => stem(label) === stem(labels[0]))
  );
}

const TOTAL = anyOf('totals? totale totaal sum summe suma somme gesamt итого 合计 合計');
const STATISTIC =
  anyOf(`${TOTAL} count tally best lowest highest cheapest average avg mean median subtotal overall durchschnitt mittelwert insgesamt moyenne
  promedio gemiddelde soma somma razem yhteensa toplam всего сумма среднее 平均 总计 総計 합계 평균`);
const PLAIN_TOTAL = new RegExp(`^((grand|row|col|column) )?${TOTAL}$`);
const OF_WHAT = anyOf(
  'grand row col column value cost weight score distance price profit time minutes hours rating rank',
);
const SUMMARY = new RegExp(`^(all|margins?|gesamt.*|(${OF_WHAT} )?${STATISTIC}( ${OF_WHAT}s?)?)$`, 'u');

export const namesTotal = (cell: Cell | undefined): boolean => PLAIN_TOTAL.test(phraseOf(cell));

/** Whether a label names a total or an average, or is the "All" of pandas. */
export const namesSummary = (cell: Cell | undefined): boolean => SUMMARY.test(phraseOf(cell));

export type Amount = 'min' | 'max' | 'penalty';

const AMOUNT_WORDS: [Amount, RegExp][] = [
  ['penalty', exactly('penalty penalties penalite penalizacion strafe')],
  [
    'min',
    exactly(
      'min minimum minimal minimo mindest((teilnehmer)?(an)?zahl|ens|teilnehmer|gro(ss|ß)e)? least минимум 最[小少](人数|件数|数)?',
    ),
  ],
  [
    'max',
    exactly(`max maximum maximale? maximo massimo hochst((teilnehmer)?(an)?zahl|ens|teilnehmer|grenze)? most максимум 最[大多](人数|件数|数|容量|定員)?
      capacity capacities cap quota limit
      seats places positions openings slots spots spaces vacancies supply demand kapazitat kapazitaet platze kontingent angebot bedarf
      nachfrage capacite offre demande capacidade? plazas cupos? vagas oferta demanda capacita posti capaciteit plaatsen
      kapacitet kapasitet kapasiteetti kapacita kapasite pojemnosc вместимость емкость запасы? спрос потребност[ьи]
      容量 定員 名额 정원`),
  ],
];
const COUNTED = exactly(`no nr num number of at the per size loads? count group team class total available
  students? people persons? pupils? members? participants? papers? reviews? reviewers? tasks? jobs? shifts? projects?
  assignments? pairs? rooms? beds anzahl teilnehmer(zahl)? de`);

/**
 * Returns the amount that a header names, if it says that and nothing else: `max`, "Max Size" or "Plätze", but not
 * "Max km".
 */
export function amountNamed(cell: Cell | undefined): Amount | undefined {
  const amountOf = (word: string): Amount | undefined =>
    AMOUNT_WORDS.find(([, pattern]) => pattern.test(word))?.[0];
  if (/^(number|num|no)( of)? pos$/.test(phraseOf(cell))) return 'max';
  if (!wordsOf(cell).every((word) => amountOf(word) || COUNTED.test(word))) return undefined;
  const amount = AMOUNT_WORDS.find(([, pattern]) => hasWord(cell, pattern))?.[0];
  // A sign such as € or % is a unit, and only a penalty has one.
  return amount !== 'penalty' && /[\p{Sc}%]/u.test(textOf(cell)) ? undefined : amount;
}

/** Whether a label among those of vertices names an amount. There, Max and Min are people. */
export const namesLoads = (cell: Cell | undefined): boolean =>
  amountNamed(cell) !== undefined && !/^(Max|Min|Massimo|M[aá]ximo)$/.test(textOf(cell));

const DEMAND_WORD =
  exactly(`hours? hrs? duration minutes mins days effort workload size weight kg kilos? tonnes? volume
  pallets people persons guests headcount stunden dauer aufwand gewicht gro(ss|ß)e personen heures duree poids taille
  personnes horas duracion peso tamano personas ore durata uren timmar timer godziny часы вес 時間 人数 工时`);
const OF_DEMAND = exactly(
  'of no number num in est estimated needed required party family group job task total',
);

/** Whether a header says how large a row is, and nothing else: "Hours" or "Party size". */
export const namesDemand = (cell: Cell | undefined): boolean =>
  hasWord(cell, DEMAND_WORD) && wordsOf(cell).every((word) => DEMAND_WORD.test(word) || OF_DEMAND.test(word));

const MEASURE = exactly(
  'km miles? hrs? hours? mins minutes? days? years? age kg distance time price cost grade',
);
const PERSONAL = exactly('age edad eta leeftijd gpa seniority salary wage phone zip postcode');

/** Whether a header speaks of something that is measured, and so no count of pairs. */
export const namesMeasure = (cell: Cell | undefined): boolean => hasWord(cell, MEASURE);

/** Whether a label among those of vertices says something about the other side, as "Age" and "Max km" do. */
export function namesProperty(cell: Cell | undefined): boolean {
  const isBound = wordsOf(cell).some((word) => amountNamed(word) === 'max');
  return PERSONAL.test(phraseOf(cell)) || (isBound && (namesMeasure(cell) || hasWord(cell, DEMAND_WORD)));
}

const CHOICE =
  anyOf(`choices? prefs? preferences? picks? wish priority rank ranking option .*wahl .*wunsch prio
  prioritat praferenz choix voeux? vœux? opcion eleccion preferencia escolha opcao scelta preferenza keuze voorkeur
  valg onske onskemal toive valinta wybor volba tercih secim valasztas pilihan выбор приоритет .*(希望|志望|志愿|志願|지망|순위).*`);
const CHOICE_WORD = new RegExp(`^${CHOICE}\\d*$`, 'u');

const ORDINALS = [
  'first top erst(e[rs]?|wahl|wunsch) premiere? primer[ao]? prim[ao] primeir[ao] eerste forsta перв.. 第一.*',
  'second zweit(e[rs]?|wahl|wunsch) deuxieme segund[ao] second[aeo] tweede andra втор.. 第二.*',
  'third dritt(e[rs]?|wahl|wunsch) troisieme tercer[ao]? terz[ao] terceir[ao] derde tredje трет.. 第三.*',
  'fourth viert(e[rs]?|wahl|wunsch) quatrieme cuart[ao] quart[ao] vierde 第四.*',
  'fifth funft(e[rs]?|wahl|wunsch) cinquieme quint[ao] vijfde 第五.*',
  'sixth',
  'seventh',
  'eighth',
  'ninth',
  'tenth',
].map(exactly);
const NUMBERED_PLACE = /^#?\d+(st|nd|rd|th|e|er|re|ere|eme|a|o)$/;

/** Returns the place that "2nd", "Second choice", "Wahl 2" or "Your picks [2nd]" names. */
export function placeNamed(cell: Cell | undefined): number | undefined {
  const words = wordsOf(/\[([^[\]]+)\]$/.exec(textOf(cell))?.[1] ?? cell);
  if (words.length > 1 && !namesChoice(cell)) return undefined;
  const spelt = ORDINALS.findIndex((ordinal) => words.some((word) => ordinal.test(word)));
  if (spelt >= 0) return spelt + 1;
  const numbers = words.join(' ').match(/\d+/g);
  const isPlace = numbers?.length === 1 && (namesChoice(cell) || NUMBERED_PLACE.test(words[0]));
  return isPlace ? Number(numbers[0]) : undefined;
}

export const namesChoice = (cell: Cell | undefined): boolean => hasWord(cell, CHOICE_WORD);
