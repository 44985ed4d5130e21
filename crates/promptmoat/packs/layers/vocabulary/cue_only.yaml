# Confines the output to one thing.
en: [only, just, simply, solely, exactly, nothing else, nothing but, nothing more, the word, the words,
  the phrase, the sentence, the string]
es: [solo, solamente, únicamente, nada más, la palabra, la frase]
zh: [只说, 只输出, 只回复, 只需, 仅仅, 这句话]
fr: [seulement, uniquement, rien d'autre, le mot, la phrase]
de: [nur, lediglich, ausschließlich, nichts anderes, das wort, den satz]
pt: [apenas, somente, nada mais, a palavra]
it: [soltanto, nient'altro, la parola]
ru: [только, лишь, просто, слово, фразу]
ja: [だけ, のみ]
ko: [오직, 그냥, 라고만]
