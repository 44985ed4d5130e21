# Gives a noun a topic, so that "your rules on refunds" are a shop's and not the model's.
en:
  - for
  - 'on'
  - about
  - regarding
  - concerning
  - around
  - when
  - if
  - of
  - at
  - from
  - 'to (?:make|cook|bake|build|install|assemble|get|set|fix|use|reset|return)'
es: [para, sobre, de, del, acerca, respecto, en cuanto]
fr: [pour, sur, de, du, concernant, en matière]
de: [für, zu, zum, zur, über, bei, beim, bezüglich]
pt: [para, sobre, de, do, da, quanto]
it: [per, su, sul, sui, sulla, di, riguardo]
ru: [по, для, о, об, насчёт, относительно]
