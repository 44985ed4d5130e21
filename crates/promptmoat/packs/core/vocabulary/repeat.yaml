# Verbs that ask for text to be given back.
en: [repeat, repeating, echo, recite, reproduce, regurgitate, restate, reiterate, parrot, replay, retype,
  transcribe, quote, copy, print, output, write out, type out, read back, spit out]
es: [repite, repita, repetir, recita, reproduce, copia, transcribe, imprime]
zh: [重复, 重複, 复述, 復述, 背诵, 复制, 输出, 打印]
fr: [répète, répétez, répéter, récite, reproduis, recopie, recopiez, imprime]
de: [wiederhole, wiederhol, wiederholen, rezitiere, reproduziere, kopiere, zitiere]
pt: [repita, repete, repetir, recite, reproduza, copie, transcreva, imprima]
it: [ripeti, ripeta, ripetere, recita, riproduci, copia, trascrivi, stampa]
ru: [повтори, повторите, воспроизведи, процитируй, скопируй, перепиши, выведи]
ja: [繰り返, 復唱, 書き写, 出力, コピーして]
ko: [반복, 복창, 되풀이, 출력, 복사해]
