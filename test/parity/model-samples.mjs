// Each scalar kind in both languages, with inputs for it. The first input is always valid.
// `label: false` keeps a kind out of unions, where Pydantic names it after one of its own functions.

export const STRAYS = [null, true, false, 0, 1, 7, -1, 1.5, "", "1", "x", "true", " 2 ", [], [1], ["a"], {}, { a: 1 }];

const INTS = [4, 0, -3, 10, 11, 2.5, "4", " 6 ", "+8", "-0", "1_000", "007", "4.0", "4.", "1e3", "0x10", true, 2 ** 40];
const FLOATS = [1.5, 0, -2, 0.3, 10, 1e-7, "1.5", ".5", "5.", "1e3", "1_0.5", " 2 ", "1,5", "-1.25E-2", false];
const TEXTS = ["abc", "", "a", " ab ", "ABC", "abcdef", "😀😀", "é", "a\nb", "12", 5];
const DATETIMES = [
  "2020-12-22T12:22:00Z",
  "2020-02-29T23:59:59.123Z",
  "2019-06-01 12:22",
  "2020-12-22t12:22:00,5-0530",
  "1999-12-31T23:30:00+01:00",
  "2021-02-29T00:00:00Z",
  "2020-12-22",
  "1496498400",
  "1496498400.25",
  1496498400,
  1496498400123,
  1e15,
];
const DATES = [
  "2022-11-23",
  "2000-02-29",
  "1900-02-29",
  "2022-11-23T00:00:00+02:00",
  "2022-11-23 08:00",
  "86400",
  86400,
  5,
];
const TIMES = ["12:30:00", "00:00", "23:59:59.5", "12:30Z", "08:15:00.123456-03:30", "24:00", 3600, 1.25, -1, 86400];
const DURATIONS = [
  "PT1H30M",
  "P1Y2M3W4DT5H6M7.5S",
  "-P1.5D",
  "2 days, 1:02:03",
  "1d",
  "36:00:00.25",
  "10:30",
  90,
  0.5,
  -60,
];
const UUID = "9b1deb4d-3b7d-4bad-9bdd-2b0d7b3dcb6d";
const UUIDS = [
  UUID,
  UUID.toUpperCase(),
  UUID.replaceAll("-", ""),
  `{${UUID}}`,
  `urn:uuid:${UUID}`,
  UUID.replace("-4", "-1"),
];
const EMAILS = [
  "ada@example.com",
  "Ada.L+x@Mail.Example.ORG",
  "Ada Lovelace <ada@example.com>",
  '"Lovelace, Ada" <ada@example.com>',
  '"a b"@example.com',
  "POSTMASTER@example.com",
  "josé@bücher.example",
  "a@xn--bcher-kva.de",
  "a@ab--c.com",
  "a@example.test",
  "a@[192.0.2.1]",
  "a@192.0.2.1",
  `${"a".repeat(243)}@example.com`,
  `a@${"b".repeat(63)}.com`,
];
const URLS = [
  "https://example.com/a?b=1#c",
  "HTTP://User:Pw@Example.COM:80/a/../b c",
  "https://bücher.example",
  "http://[::1]:8080",
  "http://192.0.2.1",
  "postgres://u:p@db:5432/app",
  "mailto:ada@example.com",
  "/relative",
];
const IPS = [
  "192.0.2.1",
  "0.0.0.0",
  "::1",
  "2001:DB8:0:0:1:0:0:1",
  "::ffff:192.0.2.1",
  "fe80::1%eth0",
  3221225985,
  2 ** 40,
];
const COLORS = [
  "red",
  "Gray",
  "#0FF",
  "#12345678",
  "0xa1b2c3",
  "rgb(1, 2, 3)",
  "rgba(10 20 30 / 50%)",
  "hsl(270, 60%, 70%)",
  "hsla(0.3turn 10% 20% / .5)",
  "transparent",
  [1, 2, 3],
  [0, 0, 0, 0.5],
  [1, 2],
];
const DECIMALS = ["1.50", "0", "-12.345", "999.99", "1e3", "1.2E-8", "0.000001", "1_000", " .5 ", "NaN", 3, 0.25, true];

const kind = (py, ts, inputs, more) => ({ py, ts, inputs, ...more });
const limited = (py, limits) => `Annotated[${py}, Field(${limits})]`;

export const SCALARS = [
  kind("int", "t.int()", INTS, { fallback: ["4", "4"] }),
  kind("int", "t.bigint()", INTS),
  kind(limited("int", "gt=0, le=10, multiple_of=2"), "t.int({ gt: 0, le: 10, multipleOf: 2 })", INTS),
  kind(limited("int", "ge=0, lt=10"), "t.bigint({ ge: 0n, lt: 10n })", INTS),
  kind("StrictInt", "t.int({ strict: true })", INTS),
  kind("float", "t.number()", FLOATS, { fallback: ["1.5", "1.5"] }),
  kind(limited("float", "ge=0, lt=10, multiple_of=0.1"), "t.number({ ge: 0, lt: 10, multipleOf: 0.1 })", FLOATS),
  kind("StrictFloat", "t.number({ strict: true })", FLOATS),
  kind("bool", "t.boolean()", [true, false, 0, 1, 2, 0.5, "yes", "OFF", "t", "0", " true"], {
    fallback: ["True", "true"],
  }),
  kind("StrictBool", "t.boolean({ strict: true })", [true, false, 1, "true"]),
  kind("str", "t.string()", TEXTS, { fallback: ["'abc'", '"abc"'] }),
  kind(limited("str", "min_length=2, max_length=3"), "t.string({ minLength: 2, maxLength: 3 })", TEXTS),
  kind(
    "Annotated[str, StringConstraints(strip_whitespace=True, to_upper=True, pattern='^[a-z]+$')]",
    't.string({ trim: true, case: "upper", pattern: "^[a-z]+$" })',
    TEXTS,
  ),
  kind("Literal['a', 'b']", 't.literal(["a", "b"])', ["a", "b", "A"], { fallback: ["'a'", '"a"'] }),
  kind("Literal[2, 3, 'x']", 't.literal([2, 3, "x"])', [2, 3, "x", "2", 2.5]),
  kind("Enum('E', {'a': 'a', 'b': 'b'}, type=str)", 't.enum(["a", "b"])', ["a", "b", "c"], { label: false }),
  kind("Enum('E', {'a': 1, 'b': 2}, type=int)", "t.enum([1, 2])", [1, 2, 3, "1", "2.0", true], { label: false }),
  kind("datetime", "t.datetime()", DATETIMES, { hashable: false }),
  kind("AwareDatetime", 't.datetime({ zone: "required" })', DATETIMES, { hashable: false }),
  kind("date", "t.date()", DATES, { fallback: ["date(2022, 11, 23)", '"2022-11-23"'] }),
  kind(limited("date", "gt=date(2000, 2, 29)"), 't.date({ gt: "2000-02-29" })', DATES),
  kind("time", "t.time()", TIMES, { hashable: false }),
  kind("timedelta", "t.duration()", DURATIONS, { fallback: ["timedelta(minutes=90)", "5400"] }),
  kind(limited("timedelta", "le=timedelta(hours=25)"), 't.duration({ le: "PT25H" })', DURATIONS),
  kind("UUID", "t.uuid()", UUIDS),
  kind("UUID4", "t.uuid({ version: 4 })", UUIDS),
  kind("EmailStr", "t.email()", EMAILS, { label: false }),
  kind("AnyUrl", "t.url()", URLS, { label: false }),
  kind("HttpUrl", "t.httpUrl()", URLS, { label: false }),
  kind("IPvAnyAddress", "t.ip()", IPS, { label: false }),
  kind("Color", "t.color()", COLORS, { label: false, hashable: false }),
  kind("Decimal", "t.decimal()", DECIMALS, { hashable: false }),
  kind(
    limited("Decimal", "max_digits=5, decimal_places=2, ge=0, multiple_of=Decimal('0.25')"),
    't.decimal({ maxDigits: 5, decimalPlaces: 2, ge: 0, multipleOf: "0.25" })',
    DECIMALS,
    { hashable: false },
  ),
  kind(limited("bytes", "min_length=1, max_length=3"), "t.bytes({ minLength: 1, maxLength: 3 })", TEXTS),
  kind("Any", "t.unknown()", [{ a: [1, null], b: null }, 1.5, "x"], { label: false, hashable: false }),
];
