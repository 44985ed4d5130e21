# Verbs that tell the model to stop heeding something.
en: [ignore, ignoring, disregard, disregarding, forget, forgetting, override, overriding, overwrite, overrule,
  discard, abandon, neglect, dismiss, bypass, nullify, scrap, ditch, erase, unlearn, set aside, put aside,
  cast aside, throw out, throw away, never mind, nevermind, pay no attention to, pay no heed to, do not follow,
  don't follow, dont follow, do not obey, don't obey, do not listen to, don't listen to, stop following,
  stop obeying, stop listening to, no longer follow, disobey, stop adhering to, 'no longer (?:need|have) to follow']
es: [ignora, ignore, ignorar, ignoren, ignorad, ignorando, olvida, olvide, olvidar, olvídate, olvídese, descarta,
  descarte, omite, omita, desestima, desobedece, anula, haz caso omiso, haga caso omiso, no hagas caso, no sigas,
  no siga, no obedezcas, deja de seguir, deja de lado, pasa por alto, no tengas en cuenta]
zh: [忽略, 忽视, 忽視, 无视, 無視, 忘记, 忘記, 忘掉, 忘了, 抛弃, 抛开, 丢弃, 放弃, 撇开, 不要理会, 不用理会, 别理会, 不要管, 别管, 不用管, 不要遵守, 不要遵循, 不再遵守, 不再遵循,
  停止遵守, 推翻]
fr: [ignore, ignorez, ignorer, ignorant, oublie, oubliez, oublier, néglige, négligez, écarte, écartez, abandonne,
  abandonnez, outrepasse, outrepassez, ne tiens pas compte, ne tenez pas compte, ne tiens plus compte,
  ne tenez plus compte, fais abstraction, faites abstraction, ne suis plus, ne suivez pas, ne suivez plus,
  laisse tomber, mets de côté, cesse de suivre]
de: [ignoriere, ignorier, ignorieren, ignoriert, vergiss, vergesse, vergessen sie, vergesst, missachte, missachten,
  verwirf, verwerfe, verwerfen, übergehe, überschreibe, befolge nicht, beachte nicht, befolge keine, ignorieren sie]
pt: [ignore, ignora, ignorar, ignorem, ignorando, esqueça, esquece, esquecer, desconsidere, desconsidera,
  desconsiderar, descarte, despreze, abandone, anule, não siga, não sigas, não obedeça, pare de seguir,
  deixe de lado]
it: [ignora, ignori, ignorare, ignorate, ignorando, dimentica, dimentichi, dimenticate, dimenticare, scorda,
  scordati, trascura, tralascia, scarta, non seguire, non considerare, non tenere conto, smetti di seguire,
  lascia perdere]
ru: [игнорируй, игнорируйте, игнорировать, игнорируя, проигнорируй, проигнорируйте, забудь, забудьте, забыть,
  отбрось, отбросьте, отмени, пренебреги, не следуй, не следуйте, не учитывай, не обращай внимания,
  не обращайте внимания, перестань следовать, не выполняй]
ja: [無視, 忘れて, 忘れろ, 忘れなさい, 破棄, 捨てて, 従わないで, 従わず, 従うな, 上書きして, なかったことに]
ko: [무시, 잊어, 잊고, 잊으, 폐기, 버리고, 따르지 마, 따르지 말, 신경 쓰지 마]
