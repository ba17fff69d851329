import type * as z from 'zod';
import type { Path } from './document.ts';

type Issue = z.core.$ZodIssue;

/** One thing wrong with the settings. */
export interface Fault {
  path: Path;
  /** The types that would do here, such as `number`. */
  types: string[];
  /** The exact values that would do here. */
  choices: unknown[];
  /** The schema's own remedy, which says more than the types do. */
  advice?: string;
  /** Set when the last part of the path is no known key. */
  isUnknownKey?: true;
  /** Set when the value has the right form, yet breaks a rule. */
  rule?: Issue;
}

/** Our messages start in lower case, and zod's own do not. */
const adviceOf = ({ message }: Issue) => (/^[a-z]/.test(message) ? message : undefined);

/** Of the forms that a setting can take, reports on the one that the user seems to have meant. */
function unionFaults(forms: Issue[][], path: Path): Fault[] {
  const faultsByForm = forms.map((issues) => faultsOf(issues, path));
  const isWrongForm = (fault: Fault) => fault.path.length === path.length && !fault.rule;
  // The deeper its faults lie, the more of a form was right.
  const depthOf = (faults: Fault[]) => Math.min(...faults.map((fault) => fault.path.length + (fault.rule ? 1 : 0)));
  const [meant] = faultsByForm
    .filter((faults) => !faults.some(isWrongForm))
    .sort((a, b) => depthOf(b) - depthOf(a) || a.length - b.length);
  const all = faultsByForm.flat().filter(isWrongForm);
  return meant ?? [{ path, types: all.flatMap(({ types }) => types), choices: all.flatMap(({ choices }) => choices) }];
}

/** Zod's tree of issues as a flat list. */
export function faultsOf(issues: readonly Issue[], parent: Path = []): Fault[] {
  return issues.flatMap((issue): Fault | Fault[] => {
    const path = [...parent, ...issue.path];
    const fault = { path, types: [], choices: [] };
    switch (issue.code) {
      case 'invalid_type':
        return { ...fault, types: [issue.expected], advice: adviceOf(issue) };
      case 'invalid_value':
        return { ...fault, choices: issue.values };
      case 'unrecognized_keys':
        return issue.keys.map((key) => ({ ...fault, path: [...path, key], isUnknownKey: true }));
      case 'invalid_union':
        if ('options' in issue && issue.options) return { ...fault, choices: issue.options };
        return unionFaults(issue.errors, path);
      default:
        return { ...fault, rule: issue, advice: adviceOf(issue) };
    }
  });
}
