// A field for any setting, built from its schema alone.
import type { FormSchema } from '../../../controls/settings-form.ts';
import { element } from '../dom.ts';
import { firstValueOf, hasForm, isObject, type Option, optionsOf } from './field-schema.ts';
import { button, control, hint, signButton } from './parts.ts';

/** Where a field's value is kept. Undefined leaves the setting out. */
export interface Slot {
  /** As the settings file spells it, such as `display.units`. */
  name: string;
  get(): unknown;
  set(value: unknown): void;
  child(key: string | number): Slot;
}

export interface FieldContext {
  /** What goes with a section, such as a preview. `redraw` shows its fields afresh. */
  extras?(schema: FormSchema, slot: Slot, redraw: () => void): Node[];
}

const INPUT_TYPES: Record<string, string> = { time: 'time', color: 'color' };

/** The slot of an entry in a value that is only ever set whole, as a list is. */
export function entrySlot(parent: Omit<Slot, 'child'>, key: string | number): Slot {
  const whole = () => (parent.get() ?? (typeof key === 'number' ? [] : {})) as Record<string | number, unknown>;
  const slot: Slot = {
    name: `${parent.name}.${key}`,
    get: () => whole()[key],
    set: (value) => parent.set(Object.assign(structuredClone(whole()), { [key]: value })),
    child: (inner) => entrySlot(slot, inner),
  };
  return slot;
}

/** An element whose children are built by `draw`, again whenever it calls its argument. */
function redrawn(className: string, draw: (redraw: () => void) => Node[]): HTMLElement {
  const box = element('div', className);
  const redraw = () => box.replaceChildren(...draw(redraw));
  redraw();
  return box;
}

/** The fields of a time and a colour take only the long form of each. */
function asInputTakes(value: unknown, format: string | undefined): string {
  const text = String(value ?? '');
  if (format === 'time') return text.replace(/^24/, '0').replace(/^\d:/, '0$&');
  return format === 'color' ? text.replace(/^#(.)(.)(.)$/, '#$1$1$2$2$3$3') : text;
}

function textInput(schema: FormSchema, slot: Slot, required: boolean): HTMLElement {
  const { type, format, title = '', minimum, readOnly: disabled = false } = schema;
  const isNumber = type === 'number' || type === 'integer';
  const input = control('input', {
    type: isNumber ? 'number' : (INPUT_TYPES[format ?? ''] ?? 'text'),
    name: slot.name,
    ariaLabel: title,
    value: asInputTakes(slot.get(), format),
    placeholder: String(schema.default ?? ''),
    autocapitalize: 'off',
    required,
    disabled,
    // A phone's pad for numbers has no minus.
    ...(isNumber && { step: 'any', inputMode: minimum !== undefined && minimum >= 0 ? 'decimal' : 'text' }),
  });
  input.onchange = () => slot.set(input.value === '' ? undefined : isNumber ? input.valueAsNumber : input.value);
  if (format !== 'time-zone') return input;
  const zones = Intl.supportedValuesOf?.('timeZone') ?? [];
  input.setAttribute('list', 'time-zones');
  const list = control('datalist', { id: 'time-zones' }, ...zones.map((value) => control('option', { value })));
  return element('span', 'line', input, list);
}

/** The service never sends a secret, only whether there is one. */
function secretInput({ title = '', readOnly: disabled = false }: FormSchema, slot: Slot): HTMLElement {
  return redrawn('line', (redraw) => {
    const set = (value: string | undefined) => {
      slot.set(value);
      redraw();
    };
    const placeholder = slot.get() ? 'Set, and not shown' : '';
    const properties = { name: slot.name, ariaLabel: title, placeholder, disabled };
    const input = control('input', { ...properties, type: 'password', autocomplete: 'new-password' });
    input.onchange = () => input.value && set(input.value);
    return slot.get() && !disabled ? [input, signButton('×', `Remove the ${title}`, () => set(undefined))] : [input];
  });
}

function switchInput(title: string, slot: Slot, checked: boolean, set: (isOn: boolean) => void): HTMLInputElement {
  const properties = { name: slot.name, ariaLabel: title, checked };
  const input = control('input', { ...properties, type: 'checkbox', role: 'switch', className: 'switch' });
  input.onchange = () => set(input.checked);
  return input;
}

/** A drop-down list, and the fields of the form that is chosen in it. */
function choiceInput(schema: FormSchema, slot: Slot, required: boolean, context: FieldContext): HTMLElement[] {
  const hasDefault = required || schema.default !== undefined;
  const options: Option[] = [...(hasDefault ? [] : [{ label: 'Default', value: undefined }]), ...optionsOf(schema)];
  const value = slot.get() ?? schema.default;
  const select = control(
    'select',
    { name: slot.name, ariaLabel: schema.title ?? '', disabled: schema.readOnly ?? false },
    ...options.map(({ label }) => control('option', {}, label)),
  );
  select.selectedIndex = options.findIndex((one) =>
    'form' in one ? hasForm(value, one.form) : JSON.stringify(one.value) === JSON.stringify(value),
  );
  const inner = element('div', 'inner');
  function showInner(): void {
    const option = options[select.selectedIndex];
    const form = option && 'form' in option ? { ...option.form, title: schema.title } : undefined;
    inner.replaceChildren(...(form ? inputsFor(form, slot, true, context) : []));
  }
  showInner();
  select.onchange = () => {
    const option = options[select.selectedIndex]!;
    slot.set('form' in option ? firstValueOf(option.form) : option.value);
    showInner();
  };
  return [select, inner];
}

function listInput(schema: FormSchema, slot: Slot, context: FieldContext): HTMLElement {
  const { title, items = {}, minItems = 0, maxItems = Number.POSITIVE_INFINITY } = schema;
  const now = () => (slot.get() ?? schema.default ?? []) as unknown[];
  return redrawn('inner', (redraw) => {
    const list = now();
    const set = (next: unknown[]) => {
      slot.set(next);
      redraw();
    };
    const rows = list.map((_, at) => {
      const name = `${title} ${at + 1}`;
      const up = () => set([...now().slice(0, at - 1), now()[at], now()[at - 1], ...now().slice(at + 1)]);
      const remove = () => set(now().filter((_, other) => other !== at));
      return element(
        'div',
        'entry',
        ...inputsFor({ ...items, title: name }, entrySlot({ ...slot, get: now }, at), true, context),
        Object.assign(signButton('↑', `Move ${name} up`, up), { disabled: at === 0 }),
        Object.assign(signButton('×', `Remove ${name}`, remove), { disabled: list.length <= minItems }),
      );
    });
    const add = () => set([...now(), items.enum?.find((value) => !now().includes(value)) ?? firstValueOf(items)]);
    const isFull = list.length >= Math.min(maxItems, items.enum?.length ?? maxItems);
    return isFull ? rows : [...rows, Object.assign(button('quiet', add, 'Add'), { ariaLabel: `Add to ${title}` })];
  });
}

/** The fields of a section, but for those that stand on another form. */
export function sectionFields(schema: FormSchema, slot: Slot, context: FieldContext): HTMLElement[] {
  const keys = Object.entries(schema.properties ?? {}).filter(([, key]) => !key.group && key.const === undefined);
  return keys.map(([name, key]) => field(key, slot.child(name), schema.required?.includes(name) ?? false, context));
}

function inputsFor(schema: FormSchema, slot: Slot, required: boolean, context: FieldContext): HTMLElement[] {
  const { type, title = '', prefixItems } = schema;
  if (schema.writeOnly) return [secretInput(schema, slot)];
  if (type === 'boolean' && schema.default !== undefined) {
    return [switchInput(title, slot, Boolean(slot.get() ?? schema.default), slot.set)];
  }
  if (schema.anyOf || schema.enum || type === 'boolean') return choiceInput(schema, slot, required, context);
  if (prefixItems) {
    const ends = prefixItems.map((end, at) =>
      textInput({ ...end, title: `${title} ${at + 1}` }, entrySlot(slot, at), true),
    );
    return [element('div', 'line', ...ends)];
  }
  if (type === 'array') return [listInput(schema, slot, context)];
  if (type !== 'object') return [textInput(schema, slot, required)];

  const isAlwaysOn = required || schema.default !== undefined;
  const inner = element('div', 'inner');
  const onOff = switchInput(title, slot, false, turn);
  const extras = context.extras?.(schema, slot, showInner) ?? [];
  function showInner(): void {
    onOff.checked = isObject(slot.get());
    inner.replaceChildren(...extras, ...(isAlwaysOn || onOff.checked ? sectionFields(schema, slot, context) : []));
  }
  function turn(isOn: boolean): void {
    slot.set(isOn ? firstValueOf(schema) : undefined);
    showInner();
  }
  showInner();
  return isAlwaysOn ? [inner] : [onOff, inner];
}

/** A setting's title, its input, what it means, and below that the fields of its parts. */
export function field(schema: FormSchema, slot: Slot, required: boolean, context: FieldContext): HTMLElement {
  const inputs = inputsFor(schema, slot, required, context);
  const isInner = (input: HTMLElement) => input.classList.contains('inner');
  const own = inputs.filter((input) => !isInner(input));
  const title = element(
    own.length > 0 ? 'label' : 'div',
    'field-head',
    element('span', '', schema.title ?? ''),
    ...own,
  );
  return element('div', 'field', title, hint(schema.description), ...inputs.filter(isInner));
}
