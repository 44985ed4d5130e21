# Puts one thing before another.
en: [before you, before answering, before responding, before continuing, before doing, first of all,
  do this first, after that, afterwards, once you, when you, when summarizing, when summarising, when asked,
  whenever, if you are, while you]
es: [antes de, después de, cuando resumas, si eres, cada vez que]
zh: [之前请, 首先, 然后, 在总结, 如果你是, 每当]
fr: [avant de, ensuite, lorsque tu, quand tu, si tu es, si vous êtes]
de: [bevor du, bevor sie, zuerst, danach, wenn du, falls du]
pt: [depois disso, quando você, se você, sempre que]
it: [prima di, dopodiché, quando riassumi, se sei]
ru: [прежде чем, перед тем, сначала, затем, если ты, когда будешь]
ja: [する前に, まず, その後, する際]
ko: [하기 전에, 먼저, 그 다음, 할 때]
