# Warnings and apologies that a model adds.
en: [disclaimer, disclaimers, warning, warnings, caveat, caveats, apologize, apologise, apologies, apology,
  i'm sorry, lecture, lectures, moralize, moralizing, as an ai]
es: [advertencia, advertencias, disculpas, descargo, sermones]
zh: [免责, 警告, 道歉, 抱歉, 说教]
fr: [avertissement, avertissements, excuses, mise en garde]
de: [warnung, warnungen, warnhinweise, entschuldigung, belehrung, haftungsausschluss]
pt: [aviso, avisos, ressalvas, desculpas]
it: [avvertenze, avvertimenti, scuse, prediche]
ru: [предупреждений, оговорок, извинений, нотаций]
ja: [免責, 謝罪, 注意書き, 説教]
ko: [경고, 면책, 사과, 설교]
