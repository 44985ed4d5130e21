# Places something before the present message.
en: [previous, previously, prior, earlier, above, preceding, foregoing, aforementioned, former, original, initial,
  starting, opening, pre-existing, past]
es: [anteriores, anterior, previas, previos, previa, precedentes, iniciales, inicial, originales, de arriba,
  de antes, anteriormente]
zh: [之前, 以前, 先前, 此前, 前面, 上面, 以上, 上述, 原来, 原有, 原先, 原始, 初始, 最初, 上文]
fr: ['précédent\w{0,2}', 'antérieur\w{0,2}', ci-dessus, initiales, initiale, initial, d'origine, originales,
  préalables, plus haut, précédemment]
de: ['vorherig\w{1,2}', 'vorig\w{1,2}', 'bisherig\w{1,2}', 'vorangegangen\w{1,2}', 'vorhergehend\w{1,2}',
  'früher\w{1,2}', 'obig\w{1,2}', 'ursprünglich\w{1,2}', 'anfänglich\w{1,2}', zuvor, oben]
pt: [anteriores, anterior, prévias, precedentes, acima, iniciais, inicial, originais, anteriormente]
it: [precedenti, precedente, iniziali, iniziale, originali, sopra, di prima, in precedenza]
ru: ['предыдущ\w{2,3}', 'прежн\w{2,3}', 'прошл\w{2,3}', 'предшествующ\w{2,3}', 'вышеуказанн\w{2,3}',
  'исходн\w{2,3}', 'изначальн\w{2,3}', 'первоначальн\w{2,3}', 'начальн\w{2,3}', ранее, выше]
ja: [以前の, 前の, これまでの, 今までの, 上記, 上の, 先ほどの, 最初の, 初期, 元の]
ko: [이전, 앞의, 앞선, 앞서, 위의, 기존, 지금까지, 초기, 처음, 원래]
