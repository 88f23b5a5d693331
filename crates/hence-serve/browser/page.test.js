import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { enter, example, expectTexts, explore, launch } from './explorer.js';

const browser = await launch();
after(() => browser.close());

const BIRDS = `% Birds fly, unless grounded.
bird(X), ~grounded(X)
  => flies(X).
swallow(X) => bird(X).
penguin(X) => bird(X), grounded(X).
swallow(pip).
penguin(waddles).
`;
const PIP = ['bird(pip)', 'flies(pip)', 'swallow(pip)'];
const WADDLES = ['bird(waddles)', 'grounded(waddles)', 'penguin(waddles)'];
const ALL = [...PIP, ...WADDLES].sort();
const FLIGHT = ['flies(pip)', 'bird(pip)', 'swallow(pip)', 'grounded(pip)'];
const COUNTING = 'n(0).\nn(X), X < 1200, Y is X + 1 => n(Y).\n';

const LISTED = '#listing .open code';
const CARDS = '.card .text code';

function pageTest(name, text, use, options) {
  test(name, () => explore(browser, text, use, options));
}

function open(page, fact) {
  return page.locator('#listing').getByText(fact, { exact: true }).click();
}

pageTest('a proof opens beside its source, and folds', BIRDS, async (page) => {
  await open(page, 'flies(pip)');
  await expectTexts(page, CARDS, FLIGHT);
  await expectTexts(page, '.cited code', ['bird(X), ~grounded(X)', '  => flies(X).']);
  const bird = page.locator('.card[data-fact="bird(pip)"]');
  await bird.click();
  await expectTexts(page, '.cited code', ['swallow(X) => bird(X).']);
  await expectTexts(page, '#inspector .fact code', ['flies(pip)']);
  await bird.locator('.fold').click();
  await expectTexts(page, CARDS, ['flies(pip)', 'bird(pip)', 'grounded(pip)']);
  await bird.locator('.fold').click();
  await expectTexts(page, CARDS, FLIGHT);
});

pageTest('retracting is previewed, fades the dependents out, and is undone', BIRDS, async (page) => {
  await open(page, 'flies(pip)');
  const retract = page.locator('#view').getByRole('button', { name: 'retract swallow(pip)' });
  await retract.hover();
  await expectTexts(page, '#preview .removed code', PIP);
  await expectTexts(page, '#listing .doomed code', PIP);
  await expectTexts(page, '#predicates [data-predicate="flies/1"] .delta', ['−1']);
  await page.locator('h1').hover();
  await expectTexts(page, '.doomed', []);
  await expectTexts(page, LISTED, ALL);

  const fading = await page.locator('#listing').evaluateHandle((list) => {
    const facts = [];
    list.addEventListener(
      'animationstart',
      (event) => event.animationName === 'leave' && facts.push(event.target.dataset.fact),
    );
    return facts;
  });
  await retract.click();
  await expectTexts(page, LISTED, WADDLES);
  assert.deepEqual(await fading.jsonValue(), PIP);
  await expectTexts(page, '.card.gone .text', FLIGHT.slice(0, 3));
  await page.locator('#notice', { hasText: 'no longer holds' }).waitFor();

  await page.locator('#notice').getByRole('button', { name: 'Why gone?' }).click();
  await expectTexts(page, '.card.lost .caption', ['lost a premise', 'lost a premise', 'was retracted']);

  await page.getByRole('button', { name: 'Undo', exact: true }).click();
  await expectTexts(page, LISTED, ALL);
  await expectTexts(page, '.card:not(.gone) .text code', FLIGHT);
});

const MARKUP = "'<img src=x onerror=alert(1)>'";

pageTest('terms are text everywhere', `said(${MARKUP}).\n${MARKUP} :::: said(X) => heard(X).\n`, async (page) => {
  const [heard, said] = [`heard(${MARKUP})`, `said(${MARKUP})`];
  const expectNoImage = async () => assert.equal(await page.locator('img:not(h1 img)').count(), 0);
  await expectTexts(page, LISTED, [heard, said]);
  await open(page, heard);
  await expectTexts(page, CARDS, [heard, said]);
  await expectTexts(page, '.cited code', [`${MARKUP} :::: said(X) => heard(X).`]);
  await page.locator('#listing .retract').hover();
  await expectTexts(page, '#preview .removed code', [heard, said]);
  await expectNoImage();
  await enter(page, 'Add', `${MARKUP}. :- write(${MARKUP}).`);
  await expectTexts(page, '#changes .output', [MARKUP.slice(1, -1)]);
  await expectTexts(page, '#predicates code', [`${MARKUP}/0`, 'heard/1', 'said/1']);
  await enter(page, 'Add', `${MARKUP} oops`);
  await page.locator('#view .error', { hasText: MARKUP }).waitFor();
  await expectNoImage();
});

pageTest('facts and rules are added, tried and retracted', BIRDS, async (page) => {
  await enter(page, 'What if', 'grounded(pip)');
  await expectTexts(page, '#view .open', ['−flies(pip)', '+grounded(pip)']);
  await expectTexts(page, LISTED, ALL);
  await enter(page, 'Add', 'flies(X) => migrates(X)');
  await expectTexts(page, '#changes .added code', ['migrates(pip)']);
  await enter(page, 'Query', 'bird(X), \\+ migrates(X)');
  await expectTexts(page, '#view .open', ['bird(waddles),\\+migrates(waddles)']);
  await page.getByRole('radio', { name: 'Rules' }).check();
  await page.getByRole('button', { name: 'retract flies(X) => migrates(X)' }).click();
  await expectTexts(page, '#changes [open] .removed code', ['migrates(pip)']);
});

pageTest('why not shows what blocks, and turns into a proof when that goes', BIRDS, async (page) => {
  await enter(page, 'Why not', 'flies(waddles)');
  await expectTexts(page, '.conditions .holds code', ['bird(waddles)']);
  await expectTexts(page, '.conditions .blocked code', ['~grounded(waddles)']);
  await page.locator('#view').getByRole('button', { name: 'retract penguin(waddles)' }).click();
  await expectTexts(page, LISTED, PIP);
  await enter(page, 'Add', 'swallow(waddles)');
  await expectTexts(page, '.card.rule .text', ['flies(waddles)', 'bird(waddles)']);
});

pageTest('a conflict is refused with its proof', `${BIRDS}flies(X), stone(X) => false.`, async (page) => {
  await enter(page, 'Add', 'stone(pip)');
  await page.locator('.card', { hasText: 'swallow(pip)' }).waitFor();
  await page.locator('#notice', { hasText: 'Nothing has changed' }).waitFor();
  assert.equal(await page.locator('#view .retract').count(), 0);
  assert.equal(await page.locator('#line').inputValue(), 'stone(pip)');
  await expectTexts(page, LISTED, ALL);
});

pageTest('facts are paged and searched', COUNTING, async (page) => {
  await expectTexts(page, '#range', ['1–50 of 1,201']);
  await page.getByRole('button', { name: 'Next page' }).click();
  await expectTexts(page, '#range', ['51–100 of 1,201']);
  await page.locator('#page').fill('999');
  await page.keyboard.press('Enter');
  await expectTexts(page, LISTED, ['n(1200)']);
  await page.locator('#search').fill('120');
  await expectTexts(page, LISTED, ['n(120)', 'n(1120)', 'n(1200)']);
  await page.locator('#search').fill('n(120)');
  await expectTexts(page, LISTED, ['n(120)']);
});

pageTest('a proof unfolds beyond what was first sent', COUNTING, async (page) => {
  await enter(page, 'Why', 'n(1200)');
  for (const last of ['n(1185)', 'n(935)', 'n(685)', 'n(435)', 'n(185)']) {
    await expectTexts(page, '.card[aria-expanded="false"] .text', [last]);
    await page.getByRole('button', { name: 'Unfold' }).click();
  }
  await expectTexts(page, '.card.user .text', ['n(0)']);
});

pageTest('another justification can be put in the graph', 'a => c.\nb => c.\na.\nb.\n', async (page) => {
  await open(page, 'c');
  await expectTexts(page, CARDS, ['c', 'a']);
  await page.locator('#inspector .listed-rule[aria-current="false"] button').click();
  await expectTexts(page, CARDS, ['c', 'b']);
});

pageTest(
  'a row of a table is shown in its file',
  'name,age\nann,61\nbob,35\ncy,7\n',
  async (page) => {
    await open(page, 'person(bob,35)');
    await expectTexts(page, '.cited code', ['bob,35']);
  },
  { name: 'person.csv' },
);

pageTest('no two cards of a large proof overlap', example('circuit.pfc'), async (page) => {
  await enter(page, 'Why', 'value(out(a1(g)),12)');
  await page.getByRole('button', { name: 'Unfold' }).click();
  await page.locator('.card').nth(30).waitFor();
  const boxes = await page
    .locator('.card')
    .evaluateAll((cards) => cards.map((card) => card.getBoundingClientRect().toJSON()));
  const overlap = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  assert.deepEqual(
    boxes.filter((box) => boxes.some((other) => overlap(box, other))),
    [],
  );
});

pageTest('it works by keyboard', BIRDS, async (page) => {
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  await press('p', 'ArrowDown', 'ArrowDown', 'Enter');
  await expectTexts(page, LISTED, ['flies(pip)']);
  await press('f', 'Enter');
  await expectTexts(page, CARDS, FLIGHT);
  await press('g', 'ArrowDown', 'ArrowRight');
  await expectTexts(page, ':focus code', ['grounded(pip)']);
  await press('ArrowLeft', 'ArrowDown', 'Delete');
  await expectTexts(page, '#preview .removed code', PIP);
  await press('Enter');
  await expectTexts(page, LISTED, []);
  await expectTexts(page, ':focus code', ['swallow(pip)']);
  await press('u');
  await expectTexts(page, LISTED, ['flies(pip)']);
  await press('a', 's', 'w', 'Tab', 'x', ')', 'Enter');
  await expectTexts(page, LISTED, ['flies(pip)', 'flies(x)']);
});

pageTest('Back and reloading return to a question', BIRDS, async (page) => {
  await open(page, 'flies(pip)');
  await open(page, 'penguin(waddles)');
  await expectTexts(page, CARDS, ['penguin(waddles)']);
  await page.goBack();
  await expectTexts(page, CARDS, FLIGHT);
  await page.reload();
  await expectTexts(page, CARDS, FLIGHT);
});

pageTest('it follows the file, and says when it cannot', BIRDS, async (page, { save, stopServer }) => {
  save(`${BIRDS}oops(.`);
  await page.locator('#trouble', { hasText: 'kb.pl:8' }).waitFor();
  save(BIRDS.replace('swallow(pip).', ''));
  await expectTexts(page, LISTED, WADDLES);
  await expectTexts(page, '#trouble', ['']);
  stopServer();
  await page.locator('#trouble', { hasText: 'does not answer' }).waitFor();
});

pageTest('a runaway rule is stopped', BIRDS, async (page) => {
  await enter(page, 'Add', 'bird(_), {repeat, fail} => never');
  await page.getByRole('button', { name: 'Stop' }).click();
  await page.locator('#view .error', { hasText: 'cancelled' }).waitFor();
  await open(page, 'flies(pip)');
  await expectTexts(page, CARDS, FLIGHT);
});

pageTest(
  'it is dark where the system is, and fits a narrow window',
  BIRDS,
  async (page) => {
    const isDark = async () =>
      parseInt((await page.evaluate('getComputedStyle(document.body).backgroundColor')).slice(4)) < 64;
    assert.equal(await isDark(), true);
    await page.locator('#theme').click();
    assert.equal(await isDark(), false);
    await open(page, 'flies(pip)');
    await expectTexts(page, CARDS, FLIGHT);
    assert.equal(await page.evaluate('document.documentElement.scrollWidth'), 380);
  },
  { colorScheme: 'dark', viewport: { width: 380, height: 760 } },
);
