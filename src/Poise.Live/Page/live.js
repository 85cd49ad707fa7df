// The server solves and draws. This script keeps the settings, asks about them, and puts each section that comes back in its place.
// Markup comes only from the server's element trees. All else that a user wrote is set as text.

const $ = id => document.getElementById(id);
const main = document.querySelector('main');
const sections = () => [...main.querySelectorAll(':scope > section')];
const controls = new Map(); // By parameter: the server's description, with the elements.
const drawn = new WeakMap(); // The markup of each section, so that one which has not changed is left alone.

let { settings, pinned } = readAddress();
let socket, addressTimer;
let request = 0; // Answers to any earlier request are dropped.
let order = []; // The ids of the sections.
let lastEdited = null;
let fileProblem = null;
let wantsReport = false;
let isDeferred = false;

// The address is ?load=90/s&workers=4, and then &pin&pin:load=80/s if a scenario is pinned.
function readAddress() {
  const decode = text => new URLSearchParams(`x=${text.replaceAll('+', '%2B')}`).get('x');
  const found = { settings: new Map(), pinned: null };
  for (const [name, ...value] of location.search.slice(1).split('&').map(pair => pair.split('='))) {
    if (name.startsWith('pin:') || (name === 'pin' && !value.length)) {
      found.pinned ??= new Map();
    }
    if (value.join('=')) {
      (name.startsWith('pin:') ? found.pinned : found.settings).set(decode(name.replace(/^pin:/, '')), decode(value.join('=')));
    }
  }
  return found;
}

// Browsers limit how often the address may change, so it waits for a pause.
function writeAddress() {
  const encode = text => encodeURIComponent(text.toWellFormed?.() ?? text).replaceAll('%2F', '/');
  const pairs = (values, prefix) => [...values].map(([name, value]) => `${prefix}${encode(name)}=${encode(value)}`);
  const query = [...pairs(settings, ''), ...(pinned ? ['pin', ...pairs(pinned, 'pin:')] : [])].join('&');
  clearTimeout(addressTimer);
  addressTimer = setTimeout(() => history.replaceState(null, '', query ? `/?${query}` : '/'), 120);
}

function connect() {
  let isFirst = true;
  socket = new WebSocket(`ws://${location.host}/live`);
  socket.onmessage = event => {
    const message = JSON.parse(event.data);
    if (message.type === 'file') {
      showFile(message, isFirst);
      isFirst = false;
    } else if (message.request === request) {
      handlers[message.type](message);
    }
  };
  socket.onclose = () => {
    setState('closed', 'The server has stopped.');
    $('reconnect').hidden = false;
  };
}

function send(message) {
  if (socket.readyState === WebSocket.OPEN) {
    socket.send(JSON.stringify(message));
  }
}

function ask() {
  wantsReport = isDeferred = false;
  writeAddress();
  $('reset').disabled = !settings.size;
  controls.forEach(control => control.undo.hidden = !settings.has(control.name));
  if (socket.readyState === WebSocket.OPEN) {
    const isInView = ({ top, bottom }) => bottom > 0 && top < innerHeight;
    const inView = sections().filter(section => isInView(section.getBoundingClientRect())).map(section => section.id);
    send({ type: 'solve', request: ++request, settings: Object.fromEntries(settings), inView });
    sections().forEach(section => markStale(section, true));
    setState('solving', 'Solving…');
  }
}

function markStale(section, isStale) {
  section.classList.toggle('stale', isStale);
  section.ariaBusy = isStale;
}

function setState(state, text) {
  const isUsable = state !== 'failed' && state !== 'closed' && !fileProblem;
  wantsReport &&= isUsable;
  for (const id of ['pin', 'show-command', 'download']) {
    $(id).disabled = !isUsable;
  }
  if (state === 'done' && fileProblem) {
    [state, text] = ['failed', 'Out of date: the file has an error.'];
  }
  document.body.dataset.state = state;
  $('status').textContent = text;
}

function showFile(file, isFirst) {
  fileProblem = file.problem;
  document.title = `${file.title} - Poise`;
  document.body.classList.toggle('broken', !!fileProblem);
  showProblem(null);

  // A value that was just edited in the file is a newer wish than the slider's.
  const described = new Map(file.controls.map(control => [control.name, control]));
  const unknown = [...new Set([...settings.keys(), ...(isFirst && pinned ? pinned.keys() : [])])].filter(name => !described.has(name));
  const edited = [...settings.keys()].filter(name =>
    described.has(name) && controls.has(name) && described.get(name).start.text !== controls.get(name).start.text);
  [...unknown, ...edited].forEach(name => settings.delete(name));
  $('notice').textContent = [
    ...unknown.map(name => `The model has no parameter '${name}', so its setting was dropped.`),
    ...edited.map(name => `'${name}' now has the file's new value.`),
  ].join(' ');

  const focused = document.activeElement.id;
  controls.clear();
  $('controls').replaceChildren(...file.controls.map(createControl));
  $('no-controls').hidden = file.controls.length > 0;
  $(focused)?.focus({ preventScroll: true });
  if (isFirst && pinned) {
    unknown.forEach(name => pinned.delete(name));
    pin(pinned);
  }
  lastEdited = null;

  // A page that nobody sees would take the processor from the one in front.
  isDeferred = document.hidden && !isFirst;
  if (!isDeferred) {
    ask();
  }
}

function createControl(description, index) {
  const element = $('control').content.firstElementChild.cloneNode(true);
  const [label, undo, box, slider, message] = element.children;
  const { name, unit, start } = description;
  const control = { ...description, undo, box, slider, message };
  controls.set(name, control);
  label.textContent = slider.ariaLabel = description.label;
  label.htmlFor = box.id = `box-${index}`;
  [slider.id, message.id] = [`slider-${index}`, `message-${index}`];
  box.setAttribute('aria-describedby', message.id);
  undo.textContent = `↺ ${start.text}`;
  undo.ariaLabel = undo.title = `Reset ${description.label} to ${start.text}`;
  Object.assign(slider, { min: description.min, max: description.max, step: description.step });
  showValue(control, start);

  slider.oninput = () => set(control, description.isFlag ? String(slider.value === '1') : slider.value + unit);
  box.oninput = () => { control.isTyping = true; };

  // A bare number is in the unit that the box showed. To the model it would be in seconds.
  box.onchange = () => set(control, /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(box.value.trim()) ? box.value.trim() + unit : box.value);
  box.onblur = () => { control.isTyping = false; };
  box.onkeydown = event => {
    if (event.key === 'Escape') {
      control.isTyping = false;
      box.value = settings.get(name) ?? control.value.text;
    }
  };
  undo.onclick = () => {
    set(control, '');
    slider.focus();
  };
  return element;
}

function set(control, text) {
  control.isTyping = false;
  lastEdited = control.name;
  $('notice').textContent = '';
  if (text.trim()) {
    settings.set(control.name, control.box.value = control.slider.ariaValueText = text.trim());
  } else {
    settings.delete(control.name);
    showValue(control, control.start);
  }
  ask();
}

function showValue(control, value) {
  const { slider, box, name } = control;
  control.value = value;

  // A value that was typed may lie beyond the slider, which then grows and keeps its steps.
  const place = value.place ?? Number(slider.max);
  const beyond = () => Number((2 * Math.round(place / control.step) * control.step).toPrecision(12));
  slider.max = place > Number(slider.max) * (1 + 1e-9) ? beyond() : slider.max;
  slider.min = place < Math.min(Number(slider.min) * (1 + 1e-9), 0) ? beyond() : slider.min;
  slider.value = place;
  slider.ariaValueText = value.text;
  if (!control.isTyping) {
    box.value = settings.get(name) ?? value.text;
  }
}

function showProblem(problem) {
  const blamed = problem?.parameter ?? lastEdited;
  for (const control of controls.values()) {
    const isBlamed = !!problem && control.name === blamed;
    control.box.ariaInvalid = isBlamed;
    control.message.textContent = isBlamed ? problem.brief : '';
  }
  const html = [fileProblem, problem].map(each => each?.html ?? '').join('')
    + ((fileProblem || problem) && order.length ? '<p class="note">The last good result is below.</p>' : '');
  if (drawn.get($('problem')) !== html) {
    drawn.set($('problem'), $('problem').innerHTML = html);
  }
}

function arrange(ids) {
  order = ids;
  sections().filter(section => !order.includes(section.id)).forEach(section => section.remove());
  const sorted = sections().sort((first, second) => order.indexOf(first.id) - order.indexOf(second.id));
  if (sections().some((section, index) => section !== sorted[index])) {
    main.append(...sorted);
  }
}

function parse(html) {
  const template = document.createElement('template');
  template.innerHTML = html;
  return template.content.firstElementChild;
}

// Replaces, adds or removes a section. What the reader had opened, scrolled or focused in it stays so.
function place(id, html) {
  const old = sections().find(section => section.id === id);
  if (!html) {
    old?.remove();
  } else if (old && drawn.get(old) === html) {
    markStale(old, false);
  } else {
    const section = parse(html);
    const stops = within => [...within?.querySelectorAll('summary, [tabindex]') ?? []];
    const before = stops(old).map(stop => [stop.parentElement.open, stop.scrollLeft, stop === document.activeElement]);
    drawn.set(section, html);
    main.insertBefore(section, sections().find(other => order.indexOf(other.id) >= order.indexOf(id)) ?? null);
    old?.remove();
    stops(section).slice(0, before.length).forEach((stop, index) => {
      const [isOpen, scrolled, hasFocus] = before[index];
      if (isOpen !== undefined && stop.localName === 'summary') {
        stop.parentElement.open = isOpen;
      }
      if (scrolled) {
        stop.scrollLeft = scrolled;
      }
      if (hasFocus) {
        stop.focus({ preventScroll: true });
      }
    });
  }
}

const handlers = {
  model({ values, command }) {
    values.filter(value => controls.has(value.name)).forEach(value => showValue(controls.get(value.name), value));
    $('command').textContent = command;
    showProblem(null);
  },
  top(message) {
    // The order is provisional until all is drawn, so sections stay where they are unless the set of them changes.
    if (String(order.toSorted()) !== String(message.order.toSorted())) {
      arrange(message.order);
    }
    main.querySelector(':scope > header')?.remove();
    main.prepend(parse(message.header));
    Object.entries(message.sections).forEach(([id, html]) => place(id, html));
    setState(message.isEstimate ? 'estimate' : 'drawing', message.status);
  },
  section: ({ id, html }) => place(id, id === 'comparison' && !pinned ? null : html),
  progress: ({ status }) => setState(document.body.dataset.state === 'solving' ? 'solving' : 'drawing', status),
  done(message) {
    arrange(message.order);
    setState('done', 'Up to date.');
    if (wantsReport) {
      send({ type: 'download' });
    }
  },
  problem(problem) {
    sections().forEach(section => markStale(section, true));
    showProblem(problem);
    setState('failed', 'Out of date: no answer for these values.');
  },
  report({ name, html }) {
    const href = URL.createObjectURL(new Blob([html], { type: 'text/html' }));
    Object.assign(document.createElement('a'), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    wantsReport = false;
    $('notice').textContent = '';
  },
};

function pin(values) {
  pinned = values && new Map(values);
  $('pin').textContent = pinned ? 'Pin this instead' : 'Pin to compare';
  $('unpin').hidden = !pinned;
  send({ type: 'pin', settings: pinned && Object.fromEntries(pinned) });
  writeAddress();
}

function toggle(button) {
  button.ariaExpanded = button.ariaExpanded !== 'true';
  return button.ariaExpanded === 'true';
}

$('pin').onclick = () => pin(settings);
$('unpin').onclick = () => {
  pin(null);
  place('comparison', null);
  $('pin').focus();
};
$('reset').onclick = () => {
  [settings, lastEdited] = [new Map(), null];
  controls.forEach(control => showValue(control, control.start));
  $('notice').textContent = '';
  $('controls').querySelector('.slider')?.focus();
  ask();
};
$('show-command').onclick = () => {
  $('command-box').hidden = !toggle($('show-command'));
  $('command-box').scrollIntoView({ block: 'nearest' });
};
$('copy').onclick = () => {
  getSelection().selectAllChildren($('command'));
  navigator.clipboard.writeText($('command').textContent).then(() => 'The commands were copied.', () => 'Copy the selected text.')
    .then(text => $('notice').textContent = text);
};
$('download').onclick = () => {
  wantsReport = true;
  $('notice').textContent = 'The report downloads as soon as it is complete.';
  send({ type: 'download' });
};
$('fold').onclick = () => document.body.classList.toggle('folded', !toggle($('fold')));
$('reconnect').onclick = () => {
  $('reconnect').hidden = true;
  connect();
};
document.onvisibilitychange = () => {
  if (isDeferred && !document.hidden) {
    ask();
  }
};
connect();
