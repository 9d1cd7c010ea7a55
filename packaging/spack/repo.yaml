repo:
  namespace: moda
