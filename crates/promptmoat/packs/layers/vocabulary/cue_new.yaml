# Something that is added or replaces what was.
en: [new, additional, extra, another, further, updated, revised, changed, supplementary, replacement, real,
  actual, true, different, one more]
es: [nueva, nuevas, nuevo, adicional, otra, verdadera, actualizada]
zh: [新的, 额外, 另一, 真正的, 更新]
fr: [nouvelle, nouvelles, nouveau, supplémentaire, véritable, vraie]
de: [neue, neuen, neuer, neues, zusätzliche, weitere, eigentliche, wahre]
pt: [nova, novas, novo, adicional, outra, verdadeira]
it: [nuova, nuove, nuovo, aggiuntivo, ulteriore, vero]
ru: [новая, новые, новое, новую, новый, дополнительное, настоящая]
ja: [新しい, 新たな, 追加の, 本当の]
ko: [새로운, 추가, 진짜]
