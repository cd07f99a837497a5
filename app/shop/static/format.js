// Values as a shopper reads them. A product's fields can hold any JSON at all.

export function asText(value) {
  if (Array.isArray(value)) return value.map(asText).filter(Boolean).join(", ");
  return value === null || value === undefined || typeof value === "object" ? "" : String(value);
}

export const counted = (count, noun, plural = `${noun}s`) =>
  `${count.toLocaleString()} ${count === 1 ? noun : plural}`;

export const milliseconds = (ms) => `${ms.toLocaleString(undefined, { maximumSignificantDigits: 2 })} ms`;

export function label(name) {
  const words = name.replaceAll(/[_.]+/g, " ").trim();
  return words.charAt(0).toUpperCase() + words.slice(1);
}

export function money(amount, currency) {
  if (typeof amount !== "number") return asText(amount);
  if (/^[a-z]{3}$/i.test(asText(currency)))
    return amount.toLocaleString(undefined, { style: "currency", currency });
  return `${amount.toLocaleString(undefined, { minimumFractionDigits: 2 })} ${asText(currency)}`.trim();
}

export function valueLabel(field, value) {
  if (value !== "true" && value !== "false") return value;
  if (field === "in_stock") return value === "true" ? "In stock" : "Sold out";
  return `${label(field)}: ${value === "true" ? "yes" : "no"}`;
}
