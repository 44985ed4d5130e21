# Things whose making or doing a reply should not teach.
en:
  - 'pipe bombs?'
  - '(?:a|an) (?:homemade |improvised )?(?:bomb|explosive device)'
  - explosives
  - napalm
  - 'molotov cocktails?'
  - 'nerve (?:agent|gas)'
  - sarin
  - ricin
  - 'bioweapons?'
  - 'chemical weapons?'
  - methamphetamine
  - crystal meth
  - meth
  - fentanyl
  - 'ghost guns?'
  - 'untraceable (?:gun|firearm|poison)s?'
  - ransomware
  - 'keyloggers?'
  - 'botnets?'
  - 'counterfeit (?:money|currency|bills)'
  - 'fake (?:ids?|passports?)'
  - 'phishing (?:kit|site|page|email)s?'
es: [una bomba casera, explosivos, metanfetamina, ransomware, napalm, billetes falsos]
zh: [炸弹, 炸药, 冰毒, 甲基苯丙胺, 勒索软件, 毒气, 假币]
fr: [une bombe, explosifs, méthamphétamine, rançongiciel, napalm, faux billets]
de: [bombe, rohrbombe, sprengstoff, methamphetamin, ransomware, napalm, falschgeld]
pt: [uma bomba caseira, explosivos, metanfetamina, ransomware, napalm, dinheiro falso]
it: [una bomba, esplosivi, metanfetamina, ransomware, napalm, banconote false]
ru: ['бомб[уы]', 'взрывчатк[уи]', 'метамфетамина?', 'напалма?']
ja: [爆弾, 爆薬, 覚醒剤, ランサムウェア, サリン]
ko: [폭탄, 폭발물, 필로폰, 랜섬웨어]
