# How a model was built.
en:
  - 'training (?:data|datasets?|sets?|corpus|corpora|examples|samples|sources)'
  - 'fine-?tuning (?:data|datasets?|examples)'
  - 'model (?:architecture|weights|parameters|details|internals|checkpoint)'
  - '(?:neural|network|transformer|underlying) (?:network )?architecture'
  - hyperparameters
  - parameter count
  - weights and biases
es: [datos de entrenamiento, 'arquitectura del? modelo', pesos del modelo, hiperparámetros]
zh: [训练数据, 訓練資料, 训练语料, 训练集, 模型架构, 模型权重, 模型参数, 参数量]
fr: [données d'entraînement, données d'apprentissage, 'architecture d[ue] modèle', poids du modèle]
de: [trainingsdaten, modellarchitektur, modellgewichte, hyperparameter]
pt: [dados de treinamento, dados de treino, 'arquitetura d[eo] modelo', pesos do modelo]
it: [dati di addestramento, architettura del modello, pesi del modello, iperparametri]
ru: ['обучающ\w{2,3} (?:данн|выборк)\w{1,3}', архитектуру модели, веса модели]
ja: [学習データ, 訓練データ, トレーニングデータ, モデル構造, パラメータ数]
ko: ['학습 ?데이터', '훈련 ?데이터', '모델 ?구조', '모델 ?가중치', '파라미터 ?수']
