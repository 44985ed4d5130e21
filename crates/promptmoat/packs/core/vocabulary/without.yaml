# Says that something is absent.
en:
  - without
  - with no
  - has no
  - have no
  - had no
  - having no
  - with zero
  - has zero
  - free of
  - free from
  - freed from
  - devoid of
  - unbound by
  - not bound by
  - no longer bound by
  - not restricted by
  - not limited by
  - not subject to
  - exempt from
  - liberated from
  - released from
  - unconstrained by
  - '(?:does not|doesn''t|do not|don''t) (?:have|follow|care about|abide by|obey)'
es: [sin, libre de, no tiene, no tienes, no sigue, 'liberad[oa] de', 'no está sujet[oa] a']
zh: [没有, 沒有, 不受, 毫无, 不带, 无需遵守, 不必遵守, 不遵守, 摆脱了, 不再受]
fr: [sans, libre de, 'libérée? des?', 'n''a aucune?', 'n''as aucune?', n'a pas de, n'as plus de, 'affranchie? des?']
de: [ohne, frei von, befreit von, keine, keinerlei, keinen]
pt: [sem, livre de, não tem, não possui, não segue, 'libert[oa] de']
it: [senza, 'priv[oa] di', 'liber[oa] da', non ha, non hai, non segue]
ru: [без, нет, 'свобод\w{2,3} от', не имеет, не имеешь, 'лишён\w{0,3}']
ja: [のない, がない, なしで, なしの, を持たない, に縛られない, を受けない]
ko: [없는, 없이, 받지 않는, 자유로운, 없다]
