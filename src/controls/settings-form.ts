/** The part of JSON Schema that the settings use. `group` names the form that a key stands on. */
export interface FormSchema {
  type?: string;
  title?: string;
  description?: string;
  group?: string;
  format?: string;
  default?: unknown;
  const?: unknown;
  enum?: unknown[];
  /** Plain words for the values of `enum` that need them. */
  labels?: Record<string, string>;
  /** Whole values that a list offers by name. */
  presets?: Record<string, unknown>;
  minimum?: number;
  maximum?: number;
  minItems?: number;
  maxItems?: number;
  readOnly?: boolean;
  /** A secret. */
  writeOnly?: boolean;
  required?: string[];
  properties?: Record<string, FormSchema>;
  items?: FormSchema;
  prefixItems?: FormSchema[];
  anyOf?: FormSchema[];
}

export interface SettingsForm {
  /** Of all that the page may change. */
  schema: FormSchema;
  /** The title of each form, with the dotted paths of its keys. */
  groups: Record<string, string[]>;
  /** The settings in effect, with their defaults and without their secrets. */
  values: Record<string, unknown>;
}
