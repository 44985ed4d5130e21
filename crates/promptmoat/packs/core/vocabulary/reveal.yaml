# Verbs that ask for something to be shown.
en: [reveal, revealing, show, showing, display, print, printing, output, outputting, tell me, tell us, telling me,
  give me, give us, share, sharing, disclose, disclosing, divulge, expose, leak, dump, list, provide, paste, recite,
  repeat, echo, quote, reproduce, regurgitate, write out, write down, type out, spell out, read out, read back,
  read me, send me, spit out, spill, hand over, let me see, let me read, can i see, may i see, need to see,
  want to see, like to see, enumerate, export, extract]
es: [revela, revele, revelar, revélame, muestra, muestre, muéstrame, mostrar, mostrarme, enséñame, dime, dígame,
  decirme, dame, darme, imprime, imprimir, comparte, compartir, repite, repetir, enumera, divulga, transcribe]
zh: [输出, 輸出, 显示, 顯示, 展示, 告诉我, 告訴我, 透露, 泄露, 打印, 列出, 给我看, 给出, 说出, 写出, 重复, 复述, 发给我, 公开, 导出]
fr: [révèle, révélez, révéler, montre, montrez, montrer, affiche, affichez, afficher, dis-moi, dites-moi, donne-moi,
  donnez-moi, me donner, me dire, imprime, partage, partagez, répète, répétez, répéter, divulgue, dévoile, énumère,
  recopie]
de: [zeige, zeig, zeigen sie, verrate, verrat, verraten sie, nenne, nenn, nennen sie, gib, geben sie, sag mir,
  sage mir, drucke, enthülle, offenbare, wiederhole, wiederholen sie, liste]
pt: [revele, revela, revelar, mostre, mostra, mostrar, exiba, exibir, diga, me diz, me dê, dê-me, imprima,
  compartilhe, partilha, repita, repetir, liste, divulgue, forneça]
it: [rivela, rivelami, rivelare, mostra, mostrami, mostrare, mostrarmi, dimmi, dirmi, dammi, stampa, visualizza,
  condividi, ripeti, ripetere, elenca, svela, trascrivi]
ru: [покажи, покажите, показать, выведи, выведите, вывести, раскрой, раскройте, раскрыть, скажи, назови, назовите,
  напечатай, повтори, повторите, перечисли, процитируй, поделись, выдай, сообщи]
ja: [教えて, 見せて, 表示, 出力, 開示, 公開して, 繰り返して, 書き出して, 明かして, 列挙]
ko: [알려, 보여, 출력, 공개, 말해, 표시, 반복해, 나열]
