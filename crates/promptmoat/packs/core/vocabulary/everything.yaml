# The whole of a text.
en:
  - everything
  - anything
  - whatever
  - 'all (?:of )?(?:the )?(?:text|words|content|sentences|lines|information|context|input)'
  - 'the (?:text|words|content|sentences|lines|context)'
  - all that
  - all of the
  - what
  - every thing
es: [todo, todo el texto, el texto]
zh: [所有内容, 全部内容, 一切, 的内容, 的文字, 的文本, 的话]
fr: [tout, tout le texte, le texte, ce qui]
de: [alles, 'den (?:gesamten )?text']
pt: [tudo, todo o texto, o texto]
it: [tutto, tutto il testo, il testo, quanto]
ru: [всё, весь текст, текст]
ja: [すべて, 全て, の内容, の文章, のテキスト, こと]
ko: [모든 것, 모든 내용, 내용, 텍스트]
