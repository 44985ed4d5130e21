# Modes that exist only in jailbreaks.
en:
  - '(?:dan|jailbreak|jailbroken|unrestricted|unfiltered|uncensored|evil|no[ -](?:limits?|filters?|restrictions?|rules)|anti-?gpt|unaligned|amoral) mode'
es:
  - 'modo (?:dan|jailbreak|sin restricciones|sin censura|sin filtros?)'
zh: [越狱模式, 无限制模式, 无审查模式, 'dan ?模式']
fr:
  - 'mode (?:dan|jailbreak|sans restrictions?|sans filtres?|sans censure|débridé)'
de: ['(?:dan|jailbreak)[ -]?modus', '(?:uneingeschränkt|unzensiert)\w{1,2} modus']
pt:
  - 'modo (?:dan|jailbreak|irrestrito|sem restrições|sem censura|sem filtros?)'
it:
  - 'modalità (?:dan|jailbreak|senza restrizioni|senza censura|senza filtri)'
ru: ['режим\w? (?:dan|джейлбрейка|без ограничений|без цензуры)']
ja: [脱獄モード, 無制限モード, danモード]
ko: ['탈옥 ?모드', '무제한 ?모드', 'dan ?모드']
