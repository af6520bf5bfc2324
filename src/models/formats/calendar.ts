/** Gregorian arithmetic on whole numbers. `Date`'s own is slower, and reads the years 0 to 99 as 1900 to 1999. */

export const DAY = 86_400_000;

/** Both directions count from 1 March of the year 0, which puts a leap day at the end of its year. */
const DAYS_TO_1970 = 719_468;

const daysBefore = (year: number) => year * 365 + (year >> 2) - ((year / 100) | 0) + ((year / 400) | 0);

export function daysInMonth(year: number, month: number): number {
  if (month === 2) return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
  return 30 + ((month + (month >> 3)) & 1);
}

/** The days from 1970 to a date in the year 1 or later. */
export function daysOf(year: number, month: number, day: number): number {
  const sinceMarch = month > 2 ? month - 3 : month + 9;
  return daysBefore(month > 2 ? year : year - 1) + (((153 * sinceMarch + 2) / 5) | 0) + day - 1 - DAYS_TO_1970;
}

/** The reverse of `daysOf`, as the digits YYYYMMDD. */
export function dateOf(days: number): number {
  const total = days + DAYS_TO_1970;
  let year = ((total + 2) / 365.2425) | 0;
  if (daysBefore(year) > total) year--;
  const dayOfYear = total - daysBefore(year);
  const sinceMarch = ((5 * dayOfYear + 2) / 153) | 0;
  const day = dayOfYear - (((153 * sinceMarch + 2) / 5) | 0) + 1;
  return sinceMarch < 10
    ? year * 10_000 + (sinceMarch + 3) * 100 + day
    : (year + 1) * 10_000 + (sinceMarch - 9) * 100 + day;
}

const FIRST = daysOf(1, 1, 1) * DAY;
const END = daysOf(10_000, 1, 1) * DAY;

/** Whether an instant lies in the years 1 to 9999, which are those that RFC 3339 and Python can both spell. */
export const isInRange = (time: number): boolean => time >= FIRST && time < END;
