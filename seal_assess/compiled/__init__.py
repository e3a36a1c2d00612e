"""The machinery under the kernels. It knows nothing of seals."""
